import { fileURLToPath } from 'node:url'
import { isUrl } from '../apps/load.js'
import { CrossfadeError } from '../errors.js'
import type { Source, Step } from '../parity/case.js'
import type { Origin } from '../parity/client.js'
import type { AppInput } from '../parity/connect.js'
import type { ParityReport } from '../parity/report/report.js'
import type { Both } from '../parity/trial.js'
import { expressionFor, portedRoutes, routeFinder } from './match.js'
import { asSent, isVariable } from './paths.js'
import { readInventory } from './read.js'
import { tryInventory } from './try-read.js'
import type { Route } from './types.js'

interface Ported { all: Route[], ported: Route[] }

const UUID = '00000000-0000-4000-8000-000000000001'
const VALUES_BY_NAME: Array<[RegExp, string]> = [
  [/uuid|guid/i, UUID], [/email/i, 'user@example.com'], [/date|day/i, '2024-01-31'], [/year/i, '2024'], [/^(lang|locale)/i, 'en'],
  [/^(ext|format)/i, 'json'], [/name|slug|tag|title|key/i, 'example']
]
const OTHER_VALUES = ['1', 'example', 'abc', '2024', '12', UUID, '0'.repeat(24)]

/** An app that was handed over as an object is already built, so its routes cannot be observed. */
function readable (input: AppInput): string | Origin | undefined {
  if (input instanceof URL) return input.protocol === 'file:' ? fileURLToPath(input) : input.href
  return typeof input === 'string' ? input : 'url' in input && typeof input.url === 'string' ? input as Origin : undefined
}

export function isModule (input: AppInput): boolean {
  const app = readable(input)
  return typeof app === 'string' && !isUrl(app)
}

/** The ported routes, where both apps' routes can be read. With `needed`, a module that cannot be loaded is an error. */
async function readPorted (apps: Both<AppInput>, needed: boolean): Promise<Ported | undefined> {
  const sources = [readable(apps.legacy), readable(apps.fastify)]
  if (sources.includes(undefined)) return undefined
  const [legacy, fastify] = await Promise.all(sources.map(async (app) => needed && isModule(app!) ? await readInventory(app!) : (await tryInventory(app!)).inventory))
  return legacy && fastify && { all: legacy.routes, ported: portedRoutes(legacy.routes, fastify.routes).filter(({ guard }) => guard !== true) }
}

/** A value that suits the parameter's name, and its constraint if it has one. */
function valueFor (name: string, { path }: Route): string {
  const constraint = new RegExp(`:${name}(\\((?:\\([^()]*\\)|[^()])*\\))`).exec(path)?.[1]
  const candidates = [...VALUES_BY_NAME.filter(([names]) => names.test(name)).map(([, value]) => value), ...OTHER_VALUES, ...constraint?.match(/[\w-]+/g) ?? []]
  const expression = constraint === undefined ? undefined : expressionFor(constraint)
  return candidates.find((value) => expression?.test(value) ?? true) ?? candidates[0]!
}

function stepFor (route: Route, shape: string): Step {
  const url = asSent(shape).replace(/(?<!\(\?):(\w+)/g, (_whole, name: string) => valueFor(name, route)).replace(/\*/g, 'example')
  const method = route.method === 'ALL' ? 'GET' : route.method
  const hasBody = ['POST', 'PUT', 'PATCH'].includes(method)
  return {
    method,
    url: url.replace(/^\/+/, '/'),
    headers: hasBody ? { 'content-type': 'application/json' } : {},
    body: hasBody ? '{}' : undefined,
    source: route.source === undefined ? 'the route table' : `${route.source.file}:${route.source.line}`,
    skip: isVariable(url) ? 'no path could be made for this pattern' : undefined
  }
}

/** A case for each ported route. Deletes come last, so that the others still find their data. */
function casesFromRoutes (routes: Ported | undefined): Source {
  if (routes === undefined) {
    throw new CrossfadeError('CROSSFADE_USAGE', 'There are no requests to compare.',
      'Pass --from FILE. The shortest is a YAML list of lines such as `- GET /users`. Or give both apps as paths of modules, to try each ported route.')
  }
  const { ported } = routes
  if (ported.length === 0) throw new CrossfadeError('CROSSFADE_USAGE', 'The two apps have no route in common, so there is nothing to compare.', 'See `crossfade routes`, or pass requests with --from FILE.')
  const steps = ported.flatMap((route) => route.shapes.map((shape) => stepFor(route, shape)))
  const unique = [...new Map(steps.map((step) => [`${step.method} ${step.url}`, step])).values()]
  const rank = ({ method }: Step): number => method === 'DELETE' ? 2 : ['GET', 'HEAD'].includes(method) ? 0 : 1
  return {
    flows: unique.sort((a, b) => rank(a) - rank(b)).map((step) => ({ steps: [step] })),
    notes: ['The cases were made from the route tables, with guessed parameters and empty bodies. Real requests (--from) prove more.']
  }
}

/** Adds the ported routes that no compared case reached. A probe does not count: most are built to be refused. */
function withUnreached (report: ParityReport, routes: Ported | undefined): ParityReport {
  if (routes === undefined) return report
  const routeFor = routeFinder(routes.all)
  const name = (route: Route | undefined): string => `${route?.method} ${route?.path}`
  const compared = report.cases.filter(({ verdict, probe }) => probe === undefined && (verdict === 'match' || verdict === 'differ'))
  const reached = new Set(compared.map(({ method, url }) => name(routeFor(method, url))))
  const unreached = new Map(routes.ported.filter((route) => !reached.has(name(route))).map((route) => [name(route), { method: route.method, path: route.path }]))
  return { ...report, unreached: [...unreached.values()] }
}

/** Runs a comparison on the given requests, or on the ported routes if there are none, and says which routes it left out. */
export async function withRoutes (apps: Both<AppInput>, given: Source | undefined, run: (source: Source) => Promise<ParityReport>): Promise<ParityReport> {
  // Never during the run: two copies of an app may not be able to share its files.
  if (given !== undefined) {
    // An app at a URL gets the given requests and no others, so it is not searched for a document.
    const areModules = isModule(apps.legacy) && isModule(apps.fastify)
    return withUnreached(await run(given), areModules ? await readPorted(apps, false) : undefined)
  }
  const routes = await readPorted(apps, true)
  return withUnreached(await run(casesFromRoutes(routes)), routes)
}
