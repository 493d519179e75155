import type { FastifyInstance } from 'fastify'
import FindMyWay from 'find-my-way'
import type { CompatOptions } from './options.js'
import { expressMatching, matchesOnlyInFastify, urlForRouter } from './routing.js'
import { verbatimReplies } from './verbatim.js'

/** Answers from the not-found path, so the app's own OPTIONS routes and CORS hooks come first. */
export function addOptionsMethod (app: FastifyInstance, { express, routing }: CompatOptions): void {
  // Express 4 lists methods in the order of their routes, which Fastify's own router does not tell.
  const router = FindMyWay(routing === false ? {} : expressMatching)
  const methods = new Set<FindMyWay.HTTPMethod>()
  let position = 0

  app.addHook('onRoute', (route) => {
    // The hidden wildcard of @fastify/static stands for middleware, which Express does not list.
    if (route.url.endsWith('*') && (route.schema as { hide?: boolean } | undefined)?.hide === true) return
    for (const method of [route.method].flat() as FindMyWay.HTTPMethod[]) {
      if (method === 'OPTIONS') continue
      try {
        router.on(method, route.url, () => {}, { position: position++ })
        methods.add(method)
      } catch {
        // The same path under another constraint, or a mistake that Fastify is about to report.
      }
    }
  })

  function allowedMethods (url: string): string[] {
    const matches = [...methods].flatMap((method) => {
      const match = router.find(method, routing === false ? url : urlForRouter(url))
      if (match === null || matchesOnlyInFastify(url, match.params, express)) return []
      return [{ method, position: match.store.position }]
    })
    return matches.sort((a, b) => a.position - b.position).map((match) => match.method)
  }

  app.addHook('preHandler', (request, reply, done) => {
    if (request.method !== 'OPTIONS' || !request.is404) return done()
    const allowed = allowedMethods(request.url)
    if (allowed.length === 0) return done()
    const allow = express === 4 ? allowed.join(',') : allowed.sort().join(', ')
    if (express === 4) {
      reply.type('text/html; charset=utf-8')
    } else {
      verbatimReplies.add(reply)
      reply.type('text/plain').header('x-content-type-options', 'nosniff')
    }
    reply.header('allow', allow).send(allow)
  })
}
