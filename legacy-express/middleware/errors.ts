import { STATUS_CODES } from 'node:http'
import type { ErrorRequestHandler, NextFunction, Request, RequestHandler, Response } from 'express'
import type { Settings } from '../../store/settings.js'

export class HttpError extends Error {
  constructor (readonly status: number, message: string, readonly fields?: Record<string, string>) {
    super(message)
  }
}

/** Express 4 does not catch a rejected handler. */
export function asyncHandler (handler: (req: Request, res: Response, next: NextFunction) => Promise<void>): RequestHandler {
  return (req, res, next) => { handler(req, res, next).catch(next) }
}

export const notFound: RequestHandler = (req, res, next) => next(new HttpError(404, 'Route not found'))

export function errorHandler (settings: Settings): ErrorRequestHandler {
  return (error, req, res, next) => {
    if (res.headersSent) return next(error)
    if (error instanceof HttpError) {
      res.status(error.status).json({ error: error.message, fields: error.fields })
      return
    }
    const status = error.status >= 400 && error.status < 500 ? error.status : 500
    if (status === 500 && settings.LOG_LEVEL !== 'silent') console.error(error)
    res.status(status).json({ error: STATUS_CODES[status] })
  }
}
