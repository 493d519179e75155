import { STATUS_CODES } from 'node:http'
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify'

export class ApiError extends Error {
  constructor (readonly statusCode: number, message: string) {
    super(message)
  }
}

export class NotFoundError extends ApiError {
  constructor (what: string) {
    super(404, `${what} not found`)
  }
}

export class ForbiddenError extends ApiError {
  constructor () {
    super(403, 'Not allowed')
  }
}

/** Only an ApiError's message reaches the client: any other could hold internals. */
export function errorHandler (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  if (error instanceof ApiError) {
    reply.code(error.statusCode).send({ error: error.message })
  } else if (error.validation) {
    const fields = Object.fromEntries(error.validation.map((issue) => [issue.instancePath.slice(1), issue.message]))
    reply.code(400).send({ error: 'Validation failed', fields })
  } else {
    const { statusCode = 500 } = error
    const status = statusCode >= 400 && statusCode < 500 ? statusCode : 500
    if (status === 500) request.log.error({ err: error }, 'request failed')
    reply.code(status).send({ error: STATUS_CODES[status] })
  }
}

export async function notFoundHandler (): Promise<never> {
  throw new NotFoundError('Route')
}
