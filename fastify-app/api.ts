import rateLimit from '@fastify/rate-limit'
import type { FastifyInstance } from 'fastify'
import { ApiError, notFoundHandler } from './errors.js'
import { login } from './plugins/login.js'
import { authRoutes } from './routes/auth.js'
import { postRoutes } from './routes/posts.js'
import { uploadRoutes } from './routes/uploads.js'
import { userRoutes } from './routes/users.js'

/** Everything under /api shares one rate limit and the login. */
export async function api (app: FastifyInstance): Promise<void> {
  if (app.settings.RATE_LIMIT_MAX > 0) {
    await app.register(rateLimit, {
      global: false,
      max: app.settings.RATE_LIMIT_MAX,
      timeWindow: 60_000,
      enableDraftSpec: true,
      errorResponseBuilder: () => new ApiError(429, 'Too many requests')
    })
    app.addHook('onRequest', app.rateLimit())
  }
  // Set again in this scope, so that unknown paths count against the limit too.
  app.setNotFoundHandler(notFoundHandler)

  await app.register(login)
  await app.register(authRoutes, { prefix: '/auth' })
  await app.register(userRoutes, { prefix: '/users' })
  await app.register(postRoutes, { prefix: '/posts' })
  await app.register(uploadRoutes, { prefix: '/uploads' })
}
