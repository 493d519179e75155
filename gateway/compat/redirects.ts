import accepts from 'accepts'
import encodeUrl from 'encodeurl'
import escapeHtml from 'escape-html'
import type { FastifyInstance, FastifyReply } from 'fastify'
import statuses from 'statuses'
import vary from 'vary'
import type { ExpressVersion } from './options.js'
import { verbatimReplies } from './verbatim.js'

export function addRedirects (app: FastifyInstance, express: ExpressVersion): void {
  function redirect (this: FastifyReply, url: string, status = defaultStatus(this)): FastifyReply {
    const { headers, raw } = this.request
    const isBack = express === 4 && url === 'back'
    const location = encodeUrl(isBack ? String(headers.referrer || headers.referer || '/') : url)
    const varies = [this.getHeader('vary') ?? []].flat().join(', ')
    verbatimReplies.add(this)
    this.code(status).header('location', location).header('vary', vary.append(varies, 'Accept'))

    const type = accepts(raw).type(['text/plain', 'text/html'])
    if (type === false) return this.send()
    const title = String(statuses.message[status])
    const text = `${title}. Redirecting to ${location}`
    return this.type(`${type}; charset=utf-8`).send(type === 'text/html' ? asHtml(title, text, express) : text)
  }

  app.addHook('onRequest', (_request, reply, done) => {
    reply.redirect = redirect
    done()
  })
}

/** Express ignores an earlier status, but `reply.code(301).redirect(url)` is how Fastify code asks for one. */
function defaultStatus ({ statusCode }: FastifyReply): number {
  return statusCode >= 300 && statusCode < 400 ? statusCode : 302
}

function asHtml (title: string, text: string, express: ExpressVersion): string {
  const paragraph = `<p>${escapeHtml(text)}</p>`
  return express === 4 ? paragraph : `<!DOCTYPE html><head><title>${title}</title></head><body>${paragraph}</body>`
}
