import { promisify } from 'node:util'
import { type RequestHandler, Router } from 'express'
import jwt from 'jsonwebtoken'
import type { Store } from '../../store/index.js'
import { LOGIN_SECONDS, SESSION_COOKIE } from '../../store/sessions.js'
import type { Settings } from '../../store/settings.js'
import { asyncHandler, HttpError } from '../middleware/errors.js'
import { field, validate } from '../middleware/validate.js'

export function authRouter (store: Store, auth: RequestHandler, settings: Settings): Router {
  const router = Router()

  router.post('/login', validate(field('email'), field('password')), asyncHandler(async (req, res) => {
    const user = await store.users.authenticate(req.body)
    if (!user) throw new HttpError(401, 'Wrong email or password')
    await promisify(req.session.regenerate).call(req.session)
    req.session.userId = user.id
    // Left to itself, express-session saves after the headers are out: too late for a quick next request to the other app.
    await promisify(req.session.save).call(req.session)
    const token = jwt.sign({ sub: String(user.id) }, settings.JWT_SECRET, { expiresIn: LOGIN_SECONDS })
    res.json({ token, user })
  }))

  router.get('/me', auth, (req, res) => {
    res.json(res.locals.user)
  })

  router.post('/logout', asyncHandler(async (req, res) => {
    await promisify(req.session.destroy).call(req.session)
    res.clearCookie(SESSION_COOKIE, { sameSite: 'lax' }).status(204).end()
  }))

  return router
}
