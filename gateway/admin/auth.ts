import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { sameSecret } from '../secrets.js'
import { sendProblem } from './problems.js'

const WRONG_KEYS_PER_MINUTE = 10

/** An onRequest hook. Only wrong keys are counted, so that nobody who shares an operator's address can lock them out. */
export function requireKey (app: FastifyInstance, key: string): (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply | undefined> {
  const countAttempt = app.createRateLimit({ max: WRONG_KEYS_PER_MINUTE, timeWindow: 60_000 })
  return async (request, reply) => {
    const given = request.headers['x-api-key']
    if (typeof given === 'string' && sameSecret(given, key)) return undefined
    const attempt = given === undefined ? undefined : await countAttempt(request)
    if (attempt?.isAllowed === false && attempt.isExceeded) {
      return sendProblem(reply.header('retry-after', attempt.ttlInSeconds), 429, 'The key is wrong, as too many from this address were.\nSend the gateway\'s CROSSFADE_ADMIN_KEY.')
    }
    if (attempt !== undefined) request.log.warn({ address: request.ip }, 'a wrong admin key was sent')
    reply.header('www-authenticate', 'ApiKey realm="crossfade"')
    return sendProblem(reply, 401, `The key is ${given === undefined ? 'missing' : 'wrong'}.\nSend the gateway's CROSSFADE_ADMIN_KEY as X-API-Key.`)
  }
}
