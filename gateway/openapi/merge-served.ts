import type { Rule } from '../config/schema.js'
import type { Route } from '../inventory/types.js'
import type { Position } from '../routing/router.js'
import { RuleTable } from '../routing/table.js'
import { templatesOf } from './from-inventory.js'
import { operationsOf } from './load.js'
import { METHODS, type Operation, type Spec } from './spec.js'

/** What is known of one upstream. `routes` is its whole table, where that could be read. */
export interface Described { spec?: Spec, routes?: Route[] }

/** `path` is the one that clients call, and `source` the upstream whose description this is. */
export interface Served { path: string, source: string, operation: Operation, documented: boolean, rule?: Rule }

const EVERY_METHOD = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']

export const shapeOf = (path: string): string => path.replace(/\{[^{}]*\}/g, '{}').replace(/(?<=.)\/$/, '')
const keyOf = ({ operation, path }: Served): string => `${operation.method} ${shapeOf(path).toLowerCase()}`

function offersOf (source: string, { spec, routes = [] }: Described): Served[] {
  const documented = (spec === undefined ? [] : operationsOf(spec)).map((operation) => ({ operation, documented: true }))
  const bare = routes.filter(({ guard }) => guard !== true).flatMap((route) => templatesOf(route).flatMap((path) =>
    (route.method === 'ALL' ? EVERY_METHOD : [route.method]).filter((method) => METHODS.includes(method.toLowerCase()))
      .map((method) => ({ operation: { method, path, basePath: '', parameters: [], definition: {} }, documented: false }))))
  return [...documented, ...bare].map((offer) => {
    const path = offer.operation.basePath + offer.operation.path.replace(/^\/?/, '/')
    return { ...offer, source, path: path.replace(/\*$|\{\*\}/, '{wildcard}') }
  })
}

/** The operations that clients reach now, each as the upstream that answers it describes it. */
export function servedOperations (rules: Rule[], upstreams: Record<string, Described>, positionOf: (rule: Rule) => Position): { served: Served[], notes: string[] } {
  const table = new RuleTable(rules)
  const ruleFor = ({ operation, path }: Served): Rule | undefined => {
    const match = table.match({ method: operation.method, target: path.replace(/\{[^{}]*\}/g, '~').replace(/[^!-~]+/g, (text) => encodeURIComponent(text.toWellFormed())), headers: {}, host: undefined, address: '' })
    return typeof match === 'object' ? match.rule : undefined
  }
  const upstreamOf = (rule: Rule | undefined): string => {
    const { stage, percent }: Position = rule === undefined ? {} : positionOf(rule)
    return rule?.to ?? (stage === 'migrated' || (stage === 'canary' && percent === 100) ? 'fastify' : 'legacy')
  }

  const offers = Object.entries(upstreams).flatMap(([name, described]) => offersOf(name, described)).flatMap((offer) => {
    const mounted = rules.filter((rule) => rule.stripPrefix && rule.to === offer.source).flatMap((rule) => {
      const prefix = (rule.prefix ?? '').replace(/\/$/, '').replace(/\/:(\w+)/g, '/{$1}')
      const moved = { ...offer, rule, path: prefix + (offer.path === '/' && prefix !== '' ? '' : offer.path) }
      return ruleFor(moved) === rule ? [moved] : []
    })
    const rule = ruleFor(offer)
    return rule?.stripPrefix === true ? mounted : [{ ...offer, rule }, ...mounted]
  })

  const rivals = new Map<string, Served[]>()
  for (const offer of offers) rivals.set(keyOf(offer), [...rivals.get(keyOf(offer)) ?? [], offer])
  const notes = rules.filter(({ when }) => when !== undefined).map(({ name }) => `Rule \`${name}\` has \`when\`. The document describes requests that do not meet it.`)
  const served = [...rivals.values()].flatMap((candidates) => {
    const first = candidates[0]!
    const upstream = upstreamOf(first.rule)
    const own = candidates.find(({ source }) => source === upstream)
    const old = candidates.find(({ source }) => source === 'legacy')
    // A port keeps its contract, so Express's description serves where Fastify has the route and says nothing of it.
    const mayBorrow = upstream === 'fastify' && (own === undefined ? upstreams.fastify === undefined : !own.documented && old?.documented === true)
    const chosen = mayBorrow ? old : own
    if (chosen === undefined && old !== undefined) notes.push(`${first.operation.method} ${first.path} is left out: it goes to \`${upstream}\`, which does not describe it.`)
    return chosen ?? []
  })
  return { served, notes }
}
