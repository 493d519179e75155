import Fastify, { type FastifyInstance } from 'fastify'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
// In your own app, import these from 'crossfade-gateway/compat'.
import { compatPlugin, compatServerOptions, type CompatOptions } from '../gateway/compat/index.js'
import { openStore, type Store } from '../store/index.js'
import { readSettings, type Settings } from '../store/settings.js'
import { api } from './api.js'
import { errorHandler, notFoundHandler } from './errors.js'
import { docs } from './plugins/docs.js'
import { middlewareHabits } from './plugins/middleware-habits.js'
import { web } from './plugins/web.js'
import { healthRoutes } from './routes/health.js'

declare module 'fastify' {
  interface FastifyInstance { settings: Settings, store: Store }
}

export interface AppOptions {
  settings?: Settings
  /** Whoever passes a store closes it. */
  store?: Store
}

// The Express app parses only JSON, and here Zod does the validating.
const compat: CompatOptions = { express: 4, body: { urlencoded: false }, validation: false }

export async function buildApp (options: AppOptions = {}): Promise<FastifyInstance> {
  const settings = options.settings ?? readSettings()
  const store = options.store ?? await openStore(settings)
  const app = Fastify({
    ...compatServerOptions(compat),
    logger: { level: settings.LOG_LEVEL },
    trustProxy: settings.TRUST_PROXY
  })

  app.decorate('settings', settings)
  app.decorate('store', store)
  if (options.store === undefined) app.addHook('onClose', store.close)
  app.setValidatorCompiler(validatorCompiler)
  app.setSerializerCompiler(serializerCompiler)
  app.setErrorHandler(errorHandler)
  app.setNotFoundHandler(notFoundHandler)

  // Not awaited, so that a caller can still add hooks that see every route.
  app.register(compatPlugin, compat)
  app.register(middlewareHabits)
  app.register(web)
  app.register(docs)
  app.register(healthRoutes, { prefix: '/health' })
  app.register(api, { prefix: '/api' })
  return app
}

export default buildApp
