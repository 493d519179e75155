import type { Rule, Stage } from '../config/schema.js'
import type { Position } from '../routing/position.js'
import { ruleFinder, samplePath } from './coverage.js'
import { portedRoutes, shapeLookup } from './match.js'
import { standingFor } from './standing.js'
import type { Traffic } from './traffic.js'
import type { Inventory, Middleware, Route, SourceLocation, Unlisted } from './types.js'
import { type Inventories, ruleWarnings, type Warning } from './warnings.js'

export interface Row {
  method: string
  path: string
  legacy: boolean
  fastify: boolean
  /** In Express, unless only Fastify has the route. */
  source?: SourceLocation
  middleware: Middleware[]
  fastifySource?: SourceLocation
  rule?: string
  /** Absent for a rule with `to`. */
  stage?: Stage
  percent?: number
  to?: string
  requests?: number
  /** Of all the log's requests, from 0 to 1. */
  share?: number
  unused?: boolean
}

export interface Checklist {
  apps: { legacy: Pick<Inventory, 'framework' | 'version'>, fastify?: Pick<Inventory, 'framework' | 'version'> }
  /** Counted over Express's routes. */
  progress: { total: number, ported: number, migrated: number, portedShare?: number }
  routes: Row[]
  unlisted: Array<Omit<Unlisted, 'folder'> & { app: 'legacy' | 'fastify' }>
  traffic?: Omit<Traffic, 'hits'>
  /** What to port next, first things first. Only with traffic. */
  order?: Array<Pick<Row, 'method' | 'path' | 'share'> & { middleware: number }>
  warnings: Warning[]
  notes: string[]
}

interface Extras {
  traffic?: Traffic
  /** Where each rule stands, if not where the file says. */
  positionOf?: (rule: Rule) => Position
}

/** Express's routes, then those that only Fastify has. */
export function listedRoutes ({ legacy, fastify }: Inventories): Route[] {
  const inExpress = shapeLookup(legacy.routes)
  return [...legacy.routes, ...fastify?.routes.filter(({ method, shapes }) => shapes.every((shape) => inExpress(method, shape) === undefined)) ?? []]
}

export function buildChecklist (inventories: Inventories, rules: readonly Rule[], notes: string[], { traffic, positionOf = (rule) => rule }: Extras): Checklist {
  const { legacy, fastify } = inventories
  const ported = new Set(portedRoutes(legacy.routes, fastify?.routes ?? []))
  const inFastify = shapeLookup(fastify?.routes ?? [])
  const ruleFor = ruleFinder(rules)

  const routes = listedRoutes(inventories).map((route, index): Row => {
    const { method, path, shapes, source, middleware } = route
    const inExpress = index < legacy.routes.length
    const sample = samplePath(shapes.at(-1)!)
    const rule = ruleFor(method, sample)
    const { stage, percent }: Position = rule === undefined ? { stage: 'legacy' } : standingFor(rule, positionOf(rule), method, sample)
    const requests = traffic?.hits.get(route) ?? 0
    return {
      method,
      path,
      legacy: inExpress,
      fastify: !inExpress || ported.has(route),
      source,
      middleware,
      fastifySource: inFastify(method, shapes[0]!)?.source,
      rule: rule?.name,
      stage,
      percent: stage === 'canary' ? percent : undefined,
      to: rule?.to,
      ...traffic && route.guard !== true && { requests, share: requests / traffic.requests, unused: requests === 0 }
    }
  })
  const done = routes.filter((row) => row.legacy && row.fastify)
  const about = ({ framework, version }: Inventory): Checklist['apps']['legacy'] => ({ framework, version })
  return {
    apps: { legacy: about(legacy), fastify: fastify && about(fastify) },
    progress: {
      total: legacy.routes.length,
      ported: done.length,
      migrated: done.filter(({ stage }) => stage === 'migrated').length,
      portedShare: traffic && done.reduce((sum, { requests = 0 }) => sum + requests, 0) / traffic.requests
    },
    routes,
    unlisted: (['legacy', 'fastify'] as const).flatMap((app) => inventories[app]?.unlisted.map(({ folder, ...entry }) => ({ app, ...entry })) ?? []),
    traffic: traffic && { requests: traffic.requests, unmatched: traffic.unmatched, unreadableLines: traffic.unreadableLines },
    order: traffic && orderOfWork(routes),
    warnings: ruleWarnings(rules.map((rule) => ({ ...rule, stage: positionOf(rule).stage })), inventories),
    notes
  }
}

/** Reads are safe to shadow and to repeat, and each middleware is one more thing to port. Among equals, the busiest. */
function orderOfWork (rows: readonly Row[]): Checklist['order'] {
  const isWrite = ({ method }: Row): number => Number(!['GET', 'HEAD', 'OPTIONS'].includes(method))
  return rows.filter((row) => !row.fastify && row.unused === false)
    .sort((a, b) => isWrite(a) - isWrite(b) || a.middleware.length - b.middleware.length || b.requests! - a.requests!)
    .map(({ method, path, share, middleware }) => ({ method, path, share, middleware: middleware.length }))
}
