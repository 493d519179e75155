import etag from 'etag'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import fp from 'fastify-plugin'
import fresh from 'fresh'

// All that this app does only because clients are used to Express doing it.

export const expressServerOptions = {
  bodyLimit: 100 * 1024,
  routerOptions: { ignoreTrailingSlash: true, caseSensitive: false, maxParamLength: 16 * 1024 }
}

/** As express.json(): only objects and arrays parse, and an empty body or another type gives `{}`. */
function parseBodies (app: FastifyInstance): void {
  const parseJson = app.getDefaultJsonParser('remove', 'remove')
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', (request, payload, done) => done(null))
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, text, done) => {
    if (text === '') return done(null)
    if (!/^\s*[{[]/.test(text)) return done(Object.assign(new SyntaxError('Not an object or array'), { statusCode: 400 }))
    parseJson(request, text, done)
  })
  app.addHook('preValidation', (request, reply, done) => {
    if (request.body === undefined || Array.isArray(request.body)) request.body = {}
    done()
  })
}

function addMiddlewareHeaders (reply: FastifyReply): void {
  const limit = reply.getHeader('ratelimit-limit')
  if (limit !== undefined) reply.header('ratelimit-policy', `${limit};w=60`)
  // `compression` varies on whatever it could compress, however small.
  if (/^(text\/|application\/(json|octet-stream))/.test(String(reply.getHeader('content-type')))) {
    reply.header('vary', [reply.getHeader('vary') ?? [], 'accept-encoding'].flat().join(', '))
  }
}

/** Sets the weak ETag of res.send, and tells whether the client holds that body already. */
function isCached (request: FastifyRequest, reply: FastifyReply, body: string | Buffer): boolean {
  const tag = etag(body, { weak: true })
  reply.header('etag', tag)
  const isRead = request.method === 'GET' || request.method === 'HEAD'
  return isRead && reply.statusCode < 300 && fresh(request.headers, { etag: tag })
}

export const expressCompat = fp(async (app) => {
  parseBodies(app)
  app.addHook('onSend', (request, reply, payload, done) => {
    // express-session leaves a stale cookie alone, where @fastify/session would clear it.
    if (request.session && request.session.userId === undefined) Object.assign(request, { session: null })

    const isWhole = typeof payload === 'string' || Buffer.isBuffer(payload)
    const cached = isWhole && !reply.hasHeader('etag') && isCached(request, reply, payload)
    if (cached) reply.code(304).removeHeader('content-type')
    addMiddlewareHeaders(reply)
    done(null, cached ? null : payload)
  })
}, { name: 'express-compat' })
