import type { Rule } from '../../config/schema.js'
import type { Control } from '../../control.js'
import { ruleFinder, samplePath } from '../../inventory/coverage.js'
import type { Route } from '../../inventory/types.js'
import type { RouteTraffic } from '../../metrics/metrics.js'
import { effectiveShare } from '../../metrics/share.js'
import { mapInSlices } from '../../rollout/slices.js'
import { isSafeMethod, lanesOf } from '../../routing/position.js'
import { methodAndPath, type Reading, type Tables } from './route-tables.js'

export interface LeftRoute { name: string, requests: number, lastAt?: number, rule?: string, why: string }

export interface Progress {
  /** Anything but `apps` says why rules and observed traffic were counted in place of the apps' routes. */
  source: 'apps' | Exclude<Reading, Tables>
  counts: { fastify: number, split: number, express: number }
  /** What only Express answers, busiest first. */
  left: LeftRoute[]
}

type Place = keyof Progress['counts'] | undefined
type RuleFor = ReturnType<typeof ruleFinder>

const finders = new WeakMap<Rule[], RuleFor>()

const isElsewhere = (rule: Rule | undefined): boolean => rule?.to !== undefined && rule.to !== 'legacy' && rule.to !== 'fastify'

/** Undefined for what goes to a third upstream, and so is no part of the migration. */
function placeOf (control: Control, rule: Rule | undefined, method = 'ALL'): Place {
  if (rule === undefined) return 'express'
  if (isElsewhere(rule)) return undefined
  const own = lanesOf(rule)
  const lanes = method === 'ALL' || own.length === 1 ? own : [isSafeMethod(method) ? 'reads' : 'writes'] as const
  const shares = lanes.map((lane) => effectiveShare(control, rule, lane))
  return shares.every((share) => share === 100) ? 'fastify' : shares.some((share) => share > 0) ? 'split' : 'express'
}

export async function progressOf (control: Control, reading: Reading): Promise<Progress> {
  const { routes: rules } = control.rollout.config
  if (!finders.has(rules)) finders.set(rules, ruleFinder(rules))
  const ruleFor = finders.get(rules)!
  const tables = typeof reading === 'string' ? undefined : reading
  const left: LeftRoute[] = []
  const places: Place[] = []
  const served = new Map<Route, RouteTraffic>()

  await mapInSlices([...control.metrics.legacyRoutes], ([name, traffic]) => {
    const route = tables?.routeNamed(name)
    if (route !== undefined) {
      const { requests = 0, lastAt = 0 } = served.get(route) ?? {}
      served.set(route, { requests: requests + traffic.requests, lastAt: Math.max(lastAt, traffic.lastAt) })
      return
    }
    const [method, path] = methodAndPath(name)
    const rule = ruleFor(method, samplePath(path))
    if (placeOf(control, rule, method) !== 'express') return
    // The metrics end a name so where they only saw a 404.
    const isRoute = !path.endsWith('/*')
    if (tables === undefined && rule === undefined && isRoute) places.push('express')
    const why = !isRoute ? 'unknown paths' : tables !== undefined ? 'not a listed route' : rule === undefined ? 'no rule' : 'not moved yet'
    left.push({ name, ...traffic, rule: rule?.name, why })
  })

  if (tables === undefined) await mapInSlices(rules, (rule) => places.push(placeOf(control, rule)))
  await mapInSlices(tables?.routes ?? [], (route) => {
    const rule = ruleFor(route.method, samplePath(route.shapes.at(-1)!))
    const place = placeOf(control, rule, route.method)
    places.push(place)
    if (place !== 'express') return
    const why = tables?.ported === undefined ? 'not moved yet' : tables.ported.has(route) ? 'ported, not moved' : 'not ported'
    left.push({ name: `${route.method} ${route.path}`, requests: 0, ...served.get(route), rule: rule?.name, why })
  })

  const count = (wanted: Place): number => places.filter((place) => place === wanted).length
  return {
    source: typeof reading === 'string' ? reading : 'apps',
    counts: { fastify: count('fastify'), split: count('split'), express: count('express') },
    left: left.sort((a, b) => b.requests - a.requests)
  }
}
