import type { Request, RequestHandler } from 'express'
import session from 'express-session'
import jwt from 'jsonwebtoken'
import type { Store } from '../../store/index.js'
import { LOGIN_SECONDS, SESSION_COOKIE } from '../../store/sessions.js'
import type { Settings } from '../../store/settings.js'
import { asyncHandler, HttpError } from './errors.js'

declare module 'express-session' {
  interface SessionData { userId: number }
}

export function sessions (store: Store, settings: Settings): RequestHandler {
  const base: session.Store = Reflect.construct(session.Store, [])
  return session({
    name: SESSION_COOKIE,
    secret: settings.SESSION_SECRET,
    store: Object.assign(base, store.sessions.withCallbacks<session.SessionData>()),
    resave: false,
    saveUninitialized: false,
    cookie: { httpOnly: true, sameSite: 'lax', secure: 'auto', maxAge: LOGIN_SECONDS * 1000 }
  })
}

function claimedUserId (req: Request, secret: string): number | undefined {
  const token = /^Bearer (\S+)$/i.exec(req.get('Authorization') ?? '')?.[1]
  if (token === undefined) return req.session.userId
  try {
    return Number(jwt.verify(token, secret, { algorithms: ['HS256'] }).sub)
  } catch {
    return undefined
  }
}

/** Accepts a bearer token or a session, and leaves the user in `res.locals.user`. */
export function requireLogin (store: Store, settings: Settings): RequestHandler {
  return asyncHandler(async (req, res, next) => {
    const id = claimedUserId(req, settings.JWT_SECRET)
    res.locals.user = id ? await store.users.find(id) : undefined
    if (!res.locals.user) throw new HttpError(401, 'Login required')
    next()
  })
}
