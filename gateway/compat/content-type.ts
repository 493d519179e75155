import contentType from 'content-type'
import type { FastifyInstance, FastifyReply } from 'fastify'
import { verbatimReplies } from './verbatim.js'

const textTypes = /^text\/|^application\/(?:javascript|json)/

export function addContentTypes (app: FastifyInstance): void {
  // By onSend, Fastify's default of text/plain cannot be told from a handler's choice of it.
  app.addHook('onRequest', (_request, reply, done) => {
    const send = reply.send
    reply.send = function (payload?: unknown): FastifyReply {
      if (typeof payload === 'string' && !this.hasHeader('content-type')) this.type('text/html; charset=utf-8')
      return send.call(this, payload)
    }
    done()
  })

  app.addHook('onSend', (_request, reply, payload, done) => {
    const type = reply.getHeader('content-type')
    if (typeof type !== 'string' || verbatimReplies.has(reply)) return done()
    // Fastify fails on an object under a type that is not JSON, where Express serialises it.
    const body = isUnserialised(payload) ? JSON.stringify(payload) : payload
    if (typeof body === 'string') {
      reply.type(withUtf8(type))
    } else if (textTypes.test(type) && !/;\s*charset\s*=/i.test(type)) {
      reply.type(`${type}; charset=utf-8`)
    }
    done(null, body)
  })
}

function isUnserialised (payload: unknown): boolean {
  if (payload === null || typeof payload === 'number' || typeof payload === 'boolean') return true
  if (typeof payload !== 'object') return false
  return !(Buffer.isBuffer(payload) || payload instanceof Response || 'pipe' in payload || 'getReader' in payload)
}

function withUtf8 (type: string): string {
  if (type.endsWith('; charset=utf-8')) return type
  try {
    const parsed = contentType.parse(type)
    return contentType.format({ type: parsed.type, parameters: { ...parsed.parameters, charset: 'utf-8' } })
  } catch {
    // A malformed type is sent as the handler wrote it.
    return type
  }
}
