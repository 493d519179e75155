import type { Config } from '../config/schema.js'
import { CrossfadeError } from '../errors.js'
import { portedRoutes } from '../inventory/match.js'
import { isModule } from '../inventory/parity-cases.js'
import { readInventory } from '../inventory/read.js'
import type { Flow, Source } from '../parity/case.js'
import type { Origin } from '../parity/client.js'
import { flowsFromCases } from '../parity/sources/index.js'
import { type Both, routeOf } from '../parity/trial.js'

const MAX_FLOWS = 200
const GUESSED = 'The routes were chosen from what is ported, with 1 for each parameter. Name others with --path or --from.'

/** Each is a path, or a method and a path. */
export function flowsFromPaths (paths: string[]): Flow[] {
  if (paths.length === 0) return []
  if (paths.some((path) => !/^([A-Za-z]+ +)?\//.test(path))) {
    throw new CrossfadeError('CROSSFADE_USAGE', 'A --path does not start with a slash.', 'Write it as --path /users or --path \'POST /users\'.')
  }
  return paths.flatMap((path) => flowsFromCases([path.startsWith('/') ? `GET ${path}` : path], '--path'))
}

/** A log repeats each route many times, and one request for each is enough. */
export function thinned ({ flows, notes }: Source): Source {
  const byRoutes = new Map<string, Flow>()
  for (const flow of flows) {
    const key = flow.steps.map(routeOf).join('\n')
    if (!byRoutes.has(key)) byRoutes.set(key, flow)
  }
  const cut = byRoutes.size > MAX_FLOWS ? [`Only the first ${MAX_FLOWS} of ${byRoutes.size} different cases were tried.`] : []
  return { flows: [...byRoutes.values()].slice(0, MAX_FLOWS), notes: [...notes, ...cut] }
}

/** The reads that the config's ported rules cover, or with no config all that both modules have. */
export async function portedReads (config: Config | undefined, tables: Both<string | Origin>): Promise<Source> {
  const known = isModule(tables.legacy) && isModule(tables.fastify) ? await portedPaths(tables) : undefined
  const paths = config === undefined ? known ?? [] : pathsOfRules(config.routes, known)
  const usable = new Set(paths.map((path) => path.replace(/:\w+/g, '1')).filter((path) => !/[*?({]/.test(path)))
  if (usable.size === 0) throw new CrossfadeError('CROSSFADE_USAGE', 'There is no ported GET route to measure.', 'Name one with --path /users, or pass requests with --from FILE.')
  return { flows: flowsFromPaths([...usable]), notes: [GUESSED] }
}

async function portedPaths (tables: Both<string | Origin>): Promise<string[]> {
  const [legacy, fastify] = [await readInventory(tables.legacy), await readInventory(tables.fastify)]
  return portedRoutes(legacy.routes, fastify.routes).filter(({ method, guard }) => method === 'GET' && guard !== true).flatMap(({ shapes }) => shapes)
}

/** A prefix stands for the known routes under it, else for itself. `shadow: false` says that even a GET has an effect. */
export function pathsOfRules (rules: Config['routes'], known: string[] | undefined): string[] {
  const under = (prefix: string, path: string): boolean => `${path}/`.toLowerCase().startsWith(prefix.toLowerCase().replace(/\/?$/, '/'))
  const pathsOf = ({ prefix, route }: Config['routes'][number]): string[] => {
    if (prefix !== undefined) return known?.filter((path) => under(prefix, path)) ?? [prefix]
    return /^GET\s+(\S+)$/i.exec(route ?? '')?.slice(1) ?? []
  }
  const unsafe = new Set(rules.filter(({ shadow }) => !shadow).flatMap(pathsOf))
  const ported = rules.filter(({ stage, fallback }) => stage !== undefined && stage !== 'legacy' && fallback)
  return ported.flatMap(pathsOf).filter((path) => !unsafe.has(path))
}
