import type { FastifyPluginAsyncZod } from 'fastify-type-provider-zod'
import { z } from 'zod'
import { SESSION_COOKIE } from '../../store/sessions.js'
import { ApiError } from '../errors.js'
import { requireLogin } from '../plugins/login.js'
import { failures, field, noContent, security, user } from '../schemas.js'

const tags = ['auth']
const credentials = z.object({ email: field('email'), password: field('password') })
const loggedIn = z.object({ token: z.string(), user })

export const authRoutes: FastifyPluginAsyncZod = async (app) => {
  app.post('/login', {
    schema: { tags, summary: 'Get a token and a session', body: credentials, response: { 200: loggedIn, ...failures } }
  }, async (request) => {
    const account = await app.store.users.authenticate(request.body)
    if (!account) throw new ApiError(401, 'Wrong email or password')
    await request.session.regenerate()
    request.session.userId = account.id
    return { token: app.jwt.sign({ sub: String(account.id) }), user: account }
  })

  app.get('/me', {
    preValidation: requireLogin,
    schema: { tags, security, summary: 'Who is logged in', response: { 200: user, ...failures } }
  }, async (request) => request.account)

  app.post('/logout', {
    schema: { tags, summary: 'End the session', response: { 204: noContent, ...failures } }
  }, async (request, reply) => {
    await request.session.destroy()
    return reply.setCookie(SESSION_COOKIE, '', { path: '/', expires: new Date(0) }).code(204).send()
  })
}
