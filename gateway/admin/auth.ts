import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { sameSecret } from '../secrets.js'
import { sendProblem } from './problems.js'

const WRONG_KEYS_PER_MINUTE = 10

export interface Refusal { status: 401 | 429, what: string }

/** Undefined for the right key. It sets the headers of a refusal, and leaves the body to the caller. */
export type KeyCheck = (given: unknown, request: FastifyRequest, reply: FastifyReply) => Promise<Refusal | undefined>

/** Only wrong keys are counted, so that nobody who shares an operator's address can lock them out. */
export function keyCheck (app: FastifyInstance, key: string): KeyCheck {
  const countAttempt = app.createRateLimit({ max: WRONG_KEYS_PER_MINUTE, timeWindow: 60_000 })
  return async (given, request, reply) => {
    if (typeof given === 'string' && sameSecret(given, key)) return undefined
    const attempt = given === undefined ? undefined : await countAttempt(request)
    if (attempt?.isAllowed === false && attempt.isExceeded) {
      reply.header('retry-after', attempt.ttlInSeconds)
      return { status: 429, what: 'The key is wrong, as too many from this address were.' }
    }
    if (attempt !== undefined) request.log.warn({ address: request.ip }, 'a wrong admin key was sent')
    reply.header('www-authenticate', 'ApiKey realm="crossfade"')
    return { status: 401, what: `The key is ${given === undefined ? 'missing' : 'wrong'}.` }
  }
}

/** An onRequest hook. */
export function requireKey (checkKey: KeyCheck): (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply | undefined> {
  return async (request, reply) => {
    const refusal = await checkKey(request.headers['x-api-key'], request, reply)
    return refusal && sendProblem(reply, refusal.status, `${refusal.what}\nSend the gateway's CROSSFADE_ADMIN_KEY${refusal.status === 401 ? ' as X-API-Key' : ''}.`)
  }
}
