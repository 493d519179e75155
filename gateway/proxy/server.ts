import http, { type ServerResponse } from 'node:http'
import httpProxy from '@fastify/http-proxy'
import Fastify, { type FastifyInstance, type FastifyRequest } from 'fastify'
import type { Config } from '../config/schema.js'
import { routeHandshakes } from './handshakes.js'
import { refuse } from './refusals.js'

export interface Handlers {
  /** Gets each request first, and may pass it on to the app's `routing`. */
  receive: (res: ServerResponse) => void
  forward: (request: FastifyRequest, res: ServerResponse) => void
}

/** The traffic listener: a Fastify app with one route, which hands every request to `forward` unread. */
export async function buildServer (limits: Config['limits'], { receive, forward }: Handlers): Promise<FastifyInstance> {
  const app = Fastify({
    http: {
      maxHeaderSize: limits.headerSize,
      headersTimeout: limits.headersTimeout,
      requestTimeout: 0,
      connectionsCheckingInterval: Math.min(1000, limits.headersTimeout)
    },
    keepAliveTimeout: limits.keepAliveTimeout,
    return503OnClosing: false,
    exposeHeadRoutes: false,
    // Fastify's router would decode the target and refuse some that Express takes.
    rewriteUrl: () => '/',
    clientErrorHandler: (error, socket) => refuse(error, socket, limits)
  })
  // With every method declared bodiless, Fastify neither parses nor judges a body.
  for (const method of http.METHODS) app.addHttpMethod(method, { hasBody: false, overrideExisting: true })

  await app.register(httpProxy, {
    upstream: '',
    routes: ['/'],
    httpMethods: http.METHODS,
    proxyPayloads: false,
    // The plugin insists on an upstream, but `forward` chooses the real one.
    replyOptions: { getUpstream: () => '' },
    // Not `handler`: before that, the plugin parses two URLs that we would not use, at 7% of a request's cost.
    preHandler: (request, reply) => {
      reply.hijack()
      request.raw.url = request.originalUrl
      forward(request, reply.raw)
    }
  })

  const { server } = app
  server.removeAllListeners('request').on('request', (_req, res) => receive(res))
  // The app decides whether it wants the body, so Node must not answer an Expect header for it.
  for (const event of ['checkContinue', 'checkExpectation']) server.on(event, (req, res) => server.emit('request', req, res))
  routeHandshakes(server)
  return app
}
