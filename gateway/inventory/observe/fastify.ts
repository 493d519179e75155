import { subscribe } from 'node:diagnostics_channel'
import { basename, dirname } from 'node:path'
import type { FastifyInstance, RouteOptions } from 'fastify'
import { describePath } from '../paths.js'
import type { Inventory, Middleware, Route, SourceLocation, Unlisted } from '../types.js'
import { callSite, describeMiddleware, frames, packageOf, passOver } from './origins.js'
import { noteActivity } from './settle.js'

interface Seen { options: RouteOptions, url: string, methods: string[], scope: FastifyInstance, source?: SourceLocation }

const HOOKS = ['onRequest', 'preParsing', 'preValidation', 'preHandler'] as const
const USUAL_METHODS = ['DELETE', 'GET', 'HEAD', 'OPTIONS', 'PATCH', 'POST', 'PUT']

export const fastifyApps = new Map<FastifyInstance, Seen[]>()

/** Adds an `onRoute` hook to each instance as it is made, whichever copy of Fastify makes it. */
export function observeFastify (): void {
  subscribe('fastify.initialization', (message) => {
    const { fastify } = message as { fastify: FastifyInstance }
    const entry = frames().find(({ file }) => basename(file) === 'fastify.js' && dirname(file) !== import.meta.dirname)
    if (entry !== undefined) passOver(dirname(entry.file))
    const seen: Seen[] = []
    fastifyApps.set(fastify, seen)
    noteActivity()
    fastify.addHook('onRoute', function (options) {
      noteActivity()
      // Fastify uses the same object again for the twin with a trailing slash.
      seen.push({ options, url: options.url, methods: [options.method].flat(), scope: this, source: callSite() })
    })
  })
}

export function fastifyTable (fastify: FastifyInstance): Pick<Inventory, 'routes' | 'unlisted'> {
  const seen = fastifyApps.get(fastify) ?? []
  const gets = new Set(seen.filter(({ methods }) => methods.includes('GET')).map(({ url }) => describePath([url]).path))
  const routes = new Map<string, Route>()
  const unlisted: Unlisted[] = []
  for (const entry of seen) {
    const { url, methods, source } = entry
    const path = describePath([url])
    const from = packageOf(source?.file)
    if (from === '@fastify/static' && url.endsWith('*')) {
      if (methods.includes('GET')) unlisted.push({ kind: 'static', path: url.replace(/\/?\*$/, '') || '/', name: from, source })
      continue
    }
    // Preflights are that plugin's job as middleware, and `cors` has no route on the Express side.
    if (from === '@fastify/cors') continue
    for (const method of USUAL_METHODS.every((usual) => methods.includes(usual)) ? ['ALL'] : methods) {
      const key = `${method} ${path.path}`
      if (!routes.has(key) && !(method === 'HEAD' && gets.has(path.path))) routes.set(key, { method, ...path, source, middleware: hooksOf(entry) })
    }
  }
  return { routes: [...routes.values()], unlisted }
}

function hooksOf ({ options, scope }: Seen): Middleware[] {
  // No public call lists a scope's hooks. Should the symbol go, only the route's own are shown.
  const symbol = Object.getOwnPropertySymbols(scope).find(({ description }) => description === 'fastify.hooks')
  const shared = symbol === undefined ? {} : Reflect.get(scope, symbol)
  return HOOKS.flatMap((name) => [shared[name] ?? [], options[name] ?? []].flat()).map((hook) => describeMiddleware(hook, undefined))
}
