import cookie from '@fastify/cookie'
import jwt from '@fastify/jwt'
import session from '@fastify/session'
import type { FastifyRequest, Session } from 'fastify'
import fp from 'fastify-plugin'
import { LOGIN_SECONDS, SESSION_COOKIE } from '../../store/sessions.js'
import type { User } from '../../store/users.js'
import { ApiError } from '../errors.js'

declare module 'fastify' {
  interface Session { userId?: number }
  interface FastifyRequest {
    /** Set on routes that run `requireLogin`. */
    account: User
  }
}

function claimedUserId (request: FastifyRequest): number | undefined {
  const token = /^Bearer (\S+)$/i.exec(request.headers.authorization ?? '')?.[1]
  if (token === undefined) return request.session.userId
  try {
    return Number(request.server.jwt.verify<{ sub: string }>(token).sub)
  } catch {
    return undefined
  }
}

/** A hook that accepts a bearer token or a session. */
export async function requireLogin (request: FastifyRequest): Promise<void> {
  const id = claimedUserId(request)
  const user = id ? await request.server.store.users.find(id) : undefined
  if (!user) throw new ApiError(401, 'Login required')
  request.account = user
}

export const login = fp(async (app) => {
  app.decorateRequest('account')
  await app.register(jwt, { secret: app.settings.JWT_SECRET, sign: { expiresIn: `${LOGIN_SECONDS}s` }, verify: { algorithms: ['HS256'] } })
  await app.register(cookie, { parseOptions: { encode: encodeURIComponent } })
  // The same name, encoding, prefix, secret and store as express-session, or a login would not carry over.
  await app.register(session, {
    cookieName: SESSION_COOKIE,
    cookiePrefix: 's:',
    secret: app.settings.SESSION_SECRET,
    store: app.store.sessions.withCallbacks<Session>(),
    saveUninitialized: false,
    rolling: false,
    cookie: { httpOnly: true, sameSite: 'lax', secure: 'auto', maxAge: LOGIN_SECONDS * 1000 }
  })
}, { name: 'login' })
