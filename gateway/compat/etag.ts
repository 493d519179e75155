import etag from 'etag'
import type { FastifyInstance, FastifyReply, onSendHookHandler } from 'fastify'
import fresh from 'fresh'
import type { ExpressVersion } from './options.js'
import { verbatimReplies } from './verbatim.js'

export function addEtags (app: FastifyInstance, express: ExpressVersion): void {
  app.addHook('onSend', (request, reply, payload, done) => {
    const isWhole = typeof payload === 'string' || Buffer.isBuffer(payload)
    if (!isWhole || verbatimReplies.has(reply)) return done()
    if (!reply.hasHeader('etag')) reply.header('etag', etag(payload, { weak: true }))
    if (isFresh(reply, express)) reply.code(304)
    if (reply.statusCode === 205) return done(null, '')
    if (reply.statusCode !== 304) return done()
    reply.removeHeader('content-type').removeHeader('content-length')
    // The hook of Fastify's generated HEAD routes throws on null.
    done(null, request.method === 'HEAD' ? '' : null)
  })

  app.addHook('onRoute', (route) => {
    if ([route.method].flat().includes('HEAD')) route.onSend = [route.onSend ?? [], dropHeadLength].flat()
  })
}

/** Fastify gives every answer to HEAD a length, even one that cannot have a body. */
const dropHeadLength: onSendHookHandler = (request, reply, _payload, done) => {
  if (request.method !== 'HEAD' || (reply.statusCode !== 204 && reply.statusCode !== 304)) return done()
  reply.removeHeader('content-type').removeHeader('content-length')
  done(null, null)
}

function isFresh (reply: FastifyReply, express: ExpressVersion): boolean {
  const { method, headers } = reply.request
  if (method !== 'GET' && method !== 'HEAD') return false
  if (reply.statusCode < 200 || reply.statusCode >= 300) return false
  const validators = { etag: reply.getHeader('etag'), 'last-modified': reply.getHeader('last-modified') }
  if (!fresh(headers, validators)) return false
  // In Express 5 a matching ETag settles it. In 4 the date must hold too.
  const since = headers['if-modified-since']
  return express === 5 || !since || fresh({ 'if-modified-since': since }, validators)
}
