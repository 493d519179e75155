import type { FastifyPluginAsyncZod } from 'fastify-type-provider-zod'
import { z } from 'zod'
import { ApiError } from '../errors.js'
import { failure } from '../schemas.js'

const tags = ['health']
const healthy = z.object({ status: z.string() })

export const healthRoutes: FastifyPluginAsyncZod = async (app) => {
  app.get('/liveness', {
    schema: { tags, summary: 'The process answers', response: { 200: healthy } }
  }, async () => ({ status: 'ok' }))

  app.get('/readiness', {
    schema: { tags, summary: 'The database answers', response: { 200: healthy, 503: failure } }
  }, async () => {
    if (!await app.store.isReady()) throw new ApiError(503, 'Database unavailable')
    return { status: 'ok' }
  })
}
