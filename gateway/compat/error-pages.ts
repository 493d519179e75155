import encodeUrl from 'encodeurl'
import escapeHtml from 'escape-html'
import type { FastifyInstance, FastifyReply } from 'fastify'
import statuses from 'statuses'
import { pathOf } from './routing.js'
import { verbatimReplies } from './verbatim.js'

interface Thrown { status?: unknown, statusCode?: unknown, stack?: unknown }

/**
 * Replaces what Fastify's default handlers wrote. Setting handlers would take the root's
 * only not-found handler from the app, and draw a warning when it sets an error handler.
 */
export function addErrorPages (app: FastifyInstance): void {
  const isProduction = process.env.NODE_ENV === 'production'
  const unhandled = new WeakMap<FastifyReply, Thrown>()

  // Error handlers pass an error on by sending it, so it is unhandled if it is the last thing sent.
  app.addHook('onError', (_request, reply, error, done) => {
    const send = reply.send
    reply.send = function (payload?: unknown): FastifyReply {
      if (payload instanceof Error || payload === error) unhandled.set(this, payload ?? {})
      else unhandled.delete(this)
      return send.call(this, payload)
    }
    done()
  })

  app.addHook('onSend', (request, reply, payload, done) => {
    const error = unhandled.get(reply)
    if (error !== undefined) {
      const status = [error.status, error.statusCode, reply.statusCode].find(isErrorStatus) ?? 500
      const message = isProduction ? statuses.message[status] : error.stack || error
      return done(null, errorPage(reply.code(status), String(message)))
    }
    if (!isDefaultNotFound(reply, payload)) return done()
    done(null, errorPage(reply, `Cannot ${request.method} ${encodeUrl(pathOf(request.originalUrl))}`))
  })
}

function isErrorStatus (status: unknown): status is number {
  return typeof status === 'number' && status >= 400 && status < 600
}

function isDefaultNotFound ({ request, statusCode }: FastifyReply, payload: unknown): boolean {
  if (statusCode !== 404 || !request.is404) return false
  const message = `Route ${request.method}:${request.url} not found`
  return payload === JSON.stringify({ message, error: 'Not Found', statusCode })
}

/** Sets the headers of finalhandler's page, and returns its body. */
function errorPage (reply: FastifyReply, message: string): string {
  verbatimReplies.add(reply)
  for (const name of ['content-encoding', 'content-language', 'content-length', 'content-range']) reply.removeHeader(name)
  reply.headers({
    'content-security-policy': "default-src 'none'",
    'x-content-type-options': 'nosniff',
    'content-type': 'text/html; charset=utf-8'
  })
  const text = escapeHtml(message).replaceAll('\n', '<br>').replaceAll('  ', ' &nbsp;')
  const head = '<head>\n<meta charset="utf-8">\n<title>Error</title>\n</head>'
  return `<!DOCTYPE html>\n<html lang="en">\n${head}\n<body>\n<pre>${text}</pre>\n</body>\n</html>\n`
}
