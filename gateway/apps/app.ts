import type http from 'node:http'
import type { RequestListener } from 'node:http'
import net from 'node:net'
import type { FastifyInstance, FastifyPluginAsync } from 'fastify'

/** Somebody's app, ready to take requests with no port. */
export interface App {
  handler: RequestListener
  /** The app's own server, if it made one: upgrades are attached there. */
  server?: http.Server
  fastify?: FastifyInstance
  close: () => Promise<void>
}

const FACTORY_NAME = /^(build|create|make|init|setup|start|get)(App|Application|Server)?$/i
const LIKELY_EXPORTS = ['default', 'app', 'server', 'fastify', 'handler']

type Candidate = Record<string, unknown> & ((...args: unknown[]) => unknown)

const isFastify = (value: Candidate): boolean => typeof value.inject === 'function' && typeof value.routing === 'function'
const isExpress = (value: Candidate): boolean => typeof value === 'function' && typeof value.handle === 'function'
const isReady = (value: Candidate): boolean => isFastify(value) || isExpress(value) || value instanceof net.Server

/** A plugin and a request handler both take two arguments, so only the first one's name tells them apart. */
function isFastifyPlugin (value: Candidate): boolean {
  return Symbol.for('plugin-meta') in value || /^[^(]*\(\s*(fastify|app|instance|server)\b/.test(Function.prototype.toString.call(value))
}

/** Makes an app of an instance, a server, a handler, a factory for one, or a module that exports one. */
export async function appFrom (given: unknown, depth = 0): Promise<App | undefined> {
  const value = given as Candidate
  if (depth > 4 || value === null || (typeof value !== 'object' && typeof value !== 'function')) return undefined
  if (isFastify(value)) return await fromFastify(given as FastifyInstance)
  if (given instanceof net.Server) return fromServer(given as http.Server)
  if (given instanceof Promise) return await appFrom(await given, depth + 1)
  if (typeof value !== 'function') return await fromExports(value, depth)
  if (isExpress(value)) return { handler: given as RequestListener, close: async () => {} }
  if (isFastifyPlugin(value)) {
    const { fastify } = await import('fastify')
    const app = fastify()
    app.register(given as FastifyPluginAsync)
    return await fromFastify(app)
  }
  return value.length >= 2 ? { handler: given as RequestListener, close: async () => {} } : await appFrom(value(), depth + 1)
}

async function fromExports (exports: Record<string, unknown>, depth: number): Promise<App | undefined> {
  const names = Object.keys(exports)
  const ready = names.filter((name) => exports[name] != null && isReady(exports[name] as Candidate))
  for (const name of new Set([...LIKELY_EXPORTS.filter((name) => ready.includes(name)), ...ready, ...LIKELY_EXPORTS, ...names.filter((name) => FACTORY_NAME.test(name))])) {
    const app = await appFrom(exports[name], depth + 1)
    if (app !== undefined) return app
  }
  return undefined
}

async function fromFastify (fastify: FastifyInstance): Promise<App> {
  await fastify.ready()
  return { ...fromServer(fastify.server), fastify, close: async () => await fastify.close() }
}

export function fromServer (server: http.Server): App {
  return { handler: (req, res) => server.emit('request', req, res), server, close: async () => { server.emit('close') } }
}
