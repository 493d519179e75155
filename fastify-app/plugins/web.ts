import compress from '@fastify/compress'
import cors from '@fastify/cors'
import helmet from '@fastify/helmet'
import fastifyStatic from '@fastify/static'
import fp from 'fastify-plugin'
import { fromRoot } from '../../store/root.js'

/** Security headers, CORS, compression and static files, for the whole app. */
export const web = fp(async (app) => {
  await app.register(helmet)
  await app.register(cors, {
    origin: app.settings.CORS_ORIGINS,
    credentials: true,
    // The default leaves out PUT, PATCH and DELETE.
    methods: 'GET,HEAD,PUT,PATCH,POST,DELETE',
    strictPreflight: false
  })
  await app.register(compress, { encodings: ['br', 'gzip', 'deflate'] })
  // A route for each file: once trailing slashes are ignored, a wildcard would miss /static/ itself.
  await app.register(fastifyStatic, { root: fromRoot('legacy-express/public'), prefix: '/static/', wildcard: false })
}, { name: 'web' })
