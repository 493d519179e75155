import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify'
import { CrossfadeError, type ErrorCode } from '../errors.js'
import { problem } from '../proxy/failures.js'

const STATUSES: Partial<Record<ErrorCode, number>> = { CROSSFADE_USAGE: 400, CROSSFADE_NO_RULE: 404, CROSSFADE_REFUSED: 409, CROSSFADE_STATE: 503 }

export function sendProblem (reply: FastifyReply, status: number, detail: string): FastifyReply {
  return reply.code(status).type('application/problem+json').send(problem(status, detail))
}

export function answerError (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const status = (error instanceof CrossfadeError ? STATUSES[error.code] : error.statusCode) ?? 500
  if (status === 500) request.log.error({ err: error }, 'an admin request failed')
  sendProblem(reply, status, status === 500 ? 'The gateway failed to answer. Its log says why.' : error.message)
}

export function answerNotFound (_request: FastifyRequest, reply: FastifyReply): void {
  sendProblem(reply, 404, 'There is no such endpoint.\n/api/openapi.json lists them. A rule\'s name must be URL-encoded, slashes too.')
}
