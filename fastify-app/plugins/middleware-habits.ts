import type { FastifyReply } from 'fastify'
import fp from 'fastify-plugin'

function addMiddlewareHeaders (reply: FastifyReply): void {
  const limit = reply.getHeader('ratelimit-limit')
  if (limit !== undefined) reply.header('ratelimit-policy', `${limit};w=60`)
  // `compression` varies on whatever it could compress, however small.
  if (/^(text\/|application\/(json|octet-stream))/.test(String(reply.getHeader('content-type')))) {
    reply.header('vary', [reply.getHeader('vary') ?? [], 'accept-encoding'].flat().join(', '))
  }
}

/** What clients are used to from the Express app's middleware. The compat plugin covers Express itself. */
export const middlewareHabits = fp(async (app) => {
  app.addHook('preValidation', (request, reply, done) => {
    // express-validator reads an array as an object with every field missing.
    if (Array.isArray(request.body)) request.body = {}
    done()
  })
  app.addHook('onSend', (request, reply, payload, done) => {
    // express-session leaves a stale cookie alone, where @fastify/session would clear it.
    if (request.session && request.session.userId === undefined) Object.assign(request, { session: null })
    addMiddlewareHeaders(reply)
    done()
  })
}, { name: 'middleware-habits', dependencies: ['crossfade-compat'] })
