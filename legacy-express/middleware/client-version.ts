import type { RequestHandler } from 'express'
import { HttpError } from './errors.js'

const MIN_VERSION = 2

/** Turns away clients that declare an old version. The Fastify app still runs this very function. */
export const requireRecentClient: RequestHandler = (req, res, next) => {
  res.set('X-Min-Client-Version', String(MIN_VERSION))
  const version = parseInt(req.get('X-Client-Version') ?? '', 10)
  if (version < MIN_VERSION) return next(new HttpError(400, `Client version ${MIN_VERSION} or later is required`))
  next()
}
