import fastifyExpress from '@fastify/express'
import type { NextFunction, Request, Response } from 'express'
import fp from 'fastify-plugin'
import { requireRecentClient } from '../../legacy-express/middleware/client-version.js'
import { HttpError } from '../../legacy-express/middleware/errors.js'
import { ApiError } from '../errors.js'

/** Runs the Express middleware that has no port yet. Only the scope that registers it pays for Express. */
export const unportedMiddleware = fp(async (scope) => {
  // Express swaps the prototypes of the raw request and response, which would leave app.inject() without a body.
  const prototypes = new WeakMap<object, object>()
  scope.addHook('onRequest', async (request, reply) => {
    for (const raw of [request.raw, reply.raw]) prototypes.set(raw, Object.getPrototypeOf(raw))
  })

  await scope.register(fastifyExpress)
  scope.use((req: Request, res: Response, next: NextFunction) => requireRecentClient(req, res, (error?: unknown) => {
    for (const raw of [req, res]) Object.setPrototypeOf(raw, prototypes.get(raw) ?? null)
    next(error instanceof HttpError ? new ApiError(error.status, error.message) : error)
  }))
}, { name: 'unported-middleware' })
