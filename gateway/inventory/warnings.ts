import { readdirSync } from 'node:fs'
import type { Rule } from '../config/schema.js'
import type { Pattern } from '../routing/pattern.js'
import { abridged } from '../text/style.js'
import { meet, patternOf, ruleFinder } from './coverage.js'
import { routeFinder, shapeLookup } from './match.js'
import { describePath, isUnder, segmentsOf } from './paths.js'
import type { Inventory, Unlisted } from './types.js'

export interface Inventories { legacy: Inventory, fastify?: Inventory }

export interface Warning {
  kind: 'not-ported' | 'no-route'
  rule: string
  message: string
  /** False where it rests on a document, or on an app that was not read. Only a certain one fails `check`. */
  certain: boolean
}

const reachesFastify = (rule: Rule): boolean => rule.stage !== 'legacy' || Boolean(rule.autopilot)
const mountsOf = ({ path }: Unlisted): string[] => describePath([path]).shapes

/** What is wrong with the rules, given the routes that the apps really have. */
export function ruleWarnings (rules: readonly Rule[], { legacy, fastify }: Inventories): Warning[] {
  const unportedBy = fastify && unportedFinder(rules, legacy, fastify)
  return rules.filter(({ to }) => to === undefined).flatMap((rule): Warning[] => {
    const pattern = patternOf(rule)
    if (!hasSomethingFor(pattern, legacy) && !(fastify !== undefined && hasSomethingFor(pattern, fastify))) {
      const certain = legacy.partial !== true && (fastify === undefined ? !reachesFastify(rule) : fastify.partial !== true || !reachesFastify(rule))
      const message = `Rule \`${rule.name}\` matches no route${certain ? '' : ' of those that could be read'}. Correct its path, or remove it.`
      return [{ kind: 'no-route', rule: rule.name, message, certain }]
    }
    if (unportedBy === undefined || !reachesFastify(rule)) return []
    const { known, opaque } = unportedBy(rule)
    const missing = known.length > 0 ? known : opaque
    if (missing.length === 0) return []
    const certain = known.length > 0 && fastify?.partial !== true
    const message = `Rule \`${rule.name}\` (${rule.autopilot ? 'autopilot' : rule.stage}) would send Fastify what ${certain ? 'only Express has' : 'it does not seem to have'}: ` +
      `${abridged(missing, 10)}. Port it, or hold it back with a more specific rule on \`legacy\`.`
    return [{ kind: 'not-ported', rule: rule.name, message, certain }]
  })
}

function hasSomethingFor (pattern: Pattern, { routes, unlisted }: Inventory): boolean {
  // A page for "anything else" would make every misspelt rule look right, unless the rule is for just that.
  const isMet = (route: { method: string }, shape: string): boolean => {
    const meeting = meet(pattern, route, shape)
    return meeting !== undefined && !(meeting.partly && shape === '/*' && route.method === 'ALL')
  }
  return routes.some((route) => route.guard !== true && route.shapes.some((shape) => isMet(route, shape))) ||
    unlisted.some((entry) => mountsOf(entry).some((mount) => mayAnswer(entry, mount, pattern)))
}

function mayAnswer ({ kind, folder }: Unlisted, mount: string, pattern: Pattern): boolean {
  if (mount !== '/' || pattern.segments.length === 0) return [mount, `${mount}/*`].some((shape) => meet(pattern, { method: 'ALL' }, shape) !== undefined)
  // At the root of nearly every app are a 404 handler and a static folder, so only a file that is there counts.
  const [first] = pattern.segments
  return kind === 'static' && (folder === undefined || first!.startsWith(' ') || entriesOf(folder).includes(first!))
}

function entriesOf (folder: string): string[] {
  try {
    return readdirSync(folder).flatMap((name) => [name, name.replace(/\.\w+$/, '')]).map((name) => encodeURI(name).toLowerCase())
  } catch {
    return []
  }
}

/** Names what a rule wins, among the rules, and Fastify does not have. An opaque middleware may answer nothing at all. */
function unportedFinder (rules: readonly Rule[], legacy: Inventory, fastify: Inventory): (rule: Rule) => { known: string[], opaque: string[] } {
  const ruleFor = ruleFinder(rules)
  const inFastify = shapeLookup(fastify.routes)
  const fastifyRouteFor = routeFinder(fastify.routes)
  const fastifyMounts = fastify.unlisted.flatMap(mountsOf)
  const fastifyShapes = [...fastify.routes.flatMap(({ shapes }) => shapes), ...fastifyMounts]

  return (rule) => {
    const pattern = patternOf(rule)
    const wins = (route: { method: string }, shape: string): boolean => {
      const meeting = meet(pattern, route, shape)
      if (meeting === undefined || ruleFor(meeting.method, meeting.path, rule.when) !== rule) return false
      // `/docs` is one value of Express's `/:page`, but if Fastify has something there, that is what the rule is for.
      return !meeting.partly || (fastifyRouteFor(meeting.method, meeting.path) === undefined && !hasSomethingFor(pattern, fastify))
    }
    const isFolder = (method: string, shape: string): boolean => method === 'GET' && shape.endsWith('*') && fastifyMounts.some((mount) => isUnder(shape, mount))
    const routes = legacy.routes.filter((route) => route.guard !== true &&
      route.shapes.some((shape) => inFastify(route.method, shape) === undefined && !isFolder(route.method, shape) && wins(route, shape)))
    const unlisted = legacy.unlisted.filter((entry) => mountsOf(entry).some((mount) =>
      segmentsOf(mount).length > 0 && wins({ method: 'GET' }, `${mount}/*`) && !fastifyShapes.some((shape) => isUnder(shape, mount)) && !fastifyMounts.includes('/')))
    const folders = unlisted.filter(({ kind }) => kind === 'static').map(({ path }) => `the static folder at ${path}`)
    return {
      known: [...new Set([...routes.map(({ method, path }) => `${method} ${path}`), ...folders])],
      opaque: unlisted.filter(({ kind }) => kind === 'middleware').map(({ path }) => `the middleware at ${path}`)
    }
  }
}
