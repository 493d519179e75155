import { createRequire } from 'node:module'
import { dirname } from 'node:path'
import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import type { FastifyInstance } from 'fastify'
import fp from 'fastify-plugin'
import { jsonSchemaTransform } from 'fastify-type-provider-zod'
import { SESSION_COOKIE } from '../../store/sessions.js'

const REDOC_PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Users and posts API</title>
<redoc spec-url="/docs/json"></redoc>
<script src="/redoc/redoc.js"></script>
</html>
`

/** Both viewers need inline styles, ReDoc searches in a worker, and neither may be upgraded to https on a laptop. */
const VIEWER_POLICY = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; worker-src blob:; frame-ancestors 'self'"

async function viewers (app: FastifyInstance): Promise<void> {
  const redocBundles = dirname(createRequire(import.meta.url).resolve('redoc/bundles/redoc.standalone.js'))
  const hidden = { schema: { hide: true } }

  app.addHook('onSend', async (request, reply) => {
    reply.header('content-security-policy', VIEWER_POLICY)
  })
  await app.register(swaggerUi, { routePrefix: '/docs' })
  app.get('/redoc', hidden, (request, reply) => reply.type('text/html; charset=utf-8').send(REDOC_PAGE))
  app.get('/redoc/redoc.js', hidden, (request, reply) => reply.sendFile('redoc.standalone.js', redocBundles))
}

export const docs = fp(async (app) => {
  await app.register(swagger, {
    transform: jsonSchemaTransform,
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Users and posts API', version: '1.0.0', description: 'The routes that have been ported to Fastify.' },
      components: {
        securitySchemes: {
          token: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
          session: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE }
        }
      }
    }
  })
  await app.register(viewers)
}, { name: 'docs', dependencies: ['web'] })
