import { Readable } from 'node:stream'
import helmet from '@fastify/helmet'
import rateLimit from '@fastify/rate-limit'
import Fastify, { type FastifyBaseLogger, LogController } from 'fastify'
import type { Control } from '../control.js'
import { dashboard } from '../dashboard/routes.js'
import { PROMETHEUS_TYPE, prometheusChunks } from '../metrics/prometheus.js'
import { listenOn } from '../proxy/listen.js'
import { api } from './api.js'
import { keyCheck } from './auth.js'
import { answerError, answerNotFound, sendProblem } from './problems.js'

const MAX_BODY = 16_384
/** A rule without a name is called by its whole pattern. */
const MAX_HEAD = 65_536
const REQUEST_TIMEOUT_MS = 30_000
const CLOSE_GRACE_MS = 1000

const SELF = ["'self'"]
const NONE = ["'none'"]
const POLICY = { defaultSrc: NONE, scriptSrc: SELF, styleSrc: SELF, imgSrc: SELF, connectSrc: SELF, formAction: SELF, baseUri: NONE, frameAncestors: NONE }

export interface AdminOptions {
  address: { host: string, port: number }
  key: string
  log: FastifyBaseLogger
  isReady: () => boolean
}

export interface Admin {
  listen: () => Promise<string>
  close: () => Promise<void>
}

export function buildAdmin (control: Control, { address, key, log, isReady }: AdminOptions): Admin {
  const app = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    bodyLimit: MAX_BODY,
    requestTimeout: REQUEST_TIMEOUT_MS,
    http: { maxHeaderSize: MAX_HEAD },
    routerOptions: { maxParamLength: MAX_HEAD },
    frameworkErrors: answerError
  })
  app.register(helmet, {
    // The listener speaks plain HTTP, so browsers must not be sent to HTTPS.
    strictTransportSecurity: false,
    contentSecurityPolicy: { useDefaults: false, directives: POLICY },
    // Under `no-referrer` a browser sends `Origin: null` with our own forms.
    referrerPolicy: { policy: 'same-origin' }
  })
  app.register(rateLimit, { global: false })
  app.addHook('onRequest', async (_request, reply) => { reply.header('cache-control', 'no-store') })
  app.setErrorHandler(answerError)
  app.setNotFoundHandler(answerNotFound)

  app.get('/health/liveness', () => ({ status: 'ok' }))
  app.get('/health/readiness', async (_request, reply) => isReady() ? { status: 'ok' } : sendProblem(reply, 503, 'The gateway is starting or draining.'))
  app.get('/metrics', async (_request, reply) => reply.type(PROMETHEUS_TYPE).send(Readable.from(await prometheusChunks(control))))
  app.register(async (scope) => {
    // One count of wrong keys, wherever they are tried.
    const checkKey = keyCheck(scope, key)
    scope.register(api, { prefix: '/api', control, checkKey })
    scope.register(dashboard, { control, key, checkKey })
  })

  return {
    listen: async () => await listenOn(app, address, 'admin'),
    async close () {
      // Fastify closes only a server that it opened itself.
      const cut = setTimeout(() => app.server.closeAllConnections(), CLOSE_GRACE_MS)
      await new Promise((resolve) => app.server.close(resolve))
      clearTimeout(cut)
      await app.close()
    }
  }
}
