import type { AddressInfo } from 'node:net'
import type { App } from '../../apps/app.js'
import { runForApp } from '../../apps/in-child.js'
import { loadApp } from '../../apps/load.js'
import type { Inventory } from '../types.js'
import { expressTable } from './express-table.js'
import { expressApps, type Handler, observeExpress } from './express.js'
import { fastifyApps, fastifyTable, observeFastify } from './fastify.js'
import { settle } from './settle.js'

function fromFastify (app: App): Inventory | undefined {
  const fastify = app.fastify ?? [...fastifyApps.keys()].find(({ server }) => server === app.server)
  if (fastify === undefined) return undefined
  const { routes, unlisted } = fastifyTable(fastify)
  // Routers that were moved over whole, with @fastify/express, answer there too.
  const hosted = (fastify as unknown as { express: Handler }).express
  if (expressApps.has(hosted)) routes.push(...expressTable(hosted).routes)
  return { framework: 'fastify', version: fastify.version, routes, unlisted, document: documentOf(fastify) }
}

/** A document that cannot be made is no reason to withhold the routes. */
function documentOf (fastify: object): unknown {
  try {
    return JSON.parse(JSON.stringify((fastify as { swagger: () => unknown }).swagger()))
  } catch {
    return undefined
  }
}

function fromExpress (app: App): Inventory {
  const known = [app.handler, ...app.server?.listeners('request') ?? []] as Handler[]
  const root = known.find((handler) => expressApps.has(handler) || Array.isArray(handler.stack))
  // Behind a wrapper, such as Socket.IO's, the outermost app is the one with the most routes.
  const [largest] = (root === undefined ? [...expressApps.keys()] : [root])
    .map((candidate) => ({ version: expressApps.get(candidate), ...expressTable(candidate) }))
    .sort((a, b) => b.routes.length - a.routes.length)
  if (largest !== undefined) return { framework: 'express', ...largest }
  return { framework: 'express', routes: [], unlisted: [{ kind: 'middleware', path: '/', name: 'a handler that is not Express, or has it bundled in' }], partial: true }
}

process.setSourceMapsEnabled(true)
observeExpress()
observeFastify()

await runForApp(async (file): Promise<Inventory> => {
  const app = await loadApp(file, { keepIntercepting: true, imported: settle })
  await settle()
  const port = (app.server?.address() as AddressInfo | null | undefined)?.port
  return { ...fromFastify(app) ?? fromExpress(app), port: port === 0 ? undefined : port }
})
