import type { FastifyBaseLogger } from 'fastify'
import type { Config } from '../../config/schema.js'
import { messageOf } from '../../errors.js'
import { portedRoutes, routeFinder } from '../../inventory/match.js'
import type { Route } from '../../inventory/types.js'

export interface Tables {
  routes: Route[]
  /** Undefined when Fastify's routes are not known. */
  ported: Set<Route> | undefined
  /** The route behind a name from live traffic, such as `GET /users/:id`. */
  routeNamed: (name: string) => Route | undefined
}

export type Reading = Tables | 'unnamed' | 'reading' | 'failed'

/** The apps' own routes. They are read in a child process when the first page asks, and no page waits for them. */
export class RouteTables {
  readonly #log: FastifyBaseLogger
  #files = ''
  #reading: Reading = 'unnamed'

  constructor (log: FastifyBaseLogger) {
    this.#log = log
  }

  latest ({ apps, upstreams, dashboard }: Config): Reading {
    const legacy = apps.legacy ?? upstreams.legacy.module
    const fastify = apps.fastify ?? upstreams.fastify?.module
    // Only when asked: an app that starts in production may run migrations or take jobs off a queue.
    if (legacy === undefined || !dashboard.readRoutes) return 'unnamed'
    const files = JSON.stringify([legacy, fastify])
    if (files !== this.#files) {
      this.#files = files
      this.#reading = 'reading'
      this.#read(legacy, fastify).then((reading) => { if (this.#files === files) this.#reading = reading })
    }
    return this.#reading
  }

  async #read (legacy: string, fastify: string | undefined): Promise<Reading> {
    const routes = await this.#routesIn(legacy)
    if (routes === undefined) return 'failed'
    const ports = fastify === undefined ? undefined : await this.#routesIn(fastify)
    const find = routeFinder(routes)
    // The metrics keep a bounded set of names.
    const known = new Map<string, Route | undefined>()
    return {
      routes,
      ported: ports && new Set(portedRoutes(routes, ports)),
      routeNamed (name) {
        if (!known.has(name)) known.set(name, find(...methodAndPath(name)))
        return known.get(name)
      }
    }
  }

  async #routesIn (app: string): Promise<Route[] | undefined> {
    try {
      const { readInventory } = await import('../../inventory/read.js')
      return (await readInventory(app)).routes.filter(({ guard }) => guard !== true)
    } catch (error) {
      this.#log.warn({ problem: messageOf(error) }, 'the dashboard cannot read an app\'s routes')
      return undefined
    }
  }
}

export function methodAndPath (name: string): [method: string, path: string] {
  const space = name.indexOf(' ')
  return [name.slice(0, space), name.slice(space + 1)]
}
