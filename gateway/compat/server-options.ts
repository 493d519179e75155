import { parse as parseFlat } from 'node:querystring'
import type { FastifyInstance, FastifyServerOptions } from 'fastify'
import qs from 'qs'
import { CrossfadeError } from '../errors.js'
import { checkOptions, type CompatOptions } from './options.js'
import { expressMatching, urlForRouter } from './routing.js'

type RouterOptions = NonNullable<FastifyServerOptions['routerOptions']>
type CompatServerOptions = Pick<FastifyServerOptions, 'rewriteUrl'> & { routerOptions: RouterOptions }

/** The settings that Fastify accepts only at construction. Use together with `compatPlugin`. */
export function compatServerOptions (options: CompatOptions): CompatServerOptions {
  checkOptions(options)
  const routerOptions: RouterOptions = { constraints: marker(options) }
  if (options.query !== false) {
    routerOptions.querystringParser = options.express === 4 ? parseNested : parseFlat
  }
  if (options.routing === false) return { routerOptions }
  return {
    routerOptions: { ...routerOptions, ...expressMatching },
    rewriteUrl: (request) => urlForRouter(request.url ?? '/')
  }
}

export function checkServerOptions (app: FastifyInstance, options: CompatOptions): void {
  const needsNone = options.routing === false && options.query === false
  if (needsNone || app.hasConstraintStrategy(markerName(options))) return
  throw new CrossfadeError(
    'CROSSFADE_COMPAT',
    'compatPlugin was registered on a server that was built without compatServerOptions, or with other options.',
    `Build it with Fastify(compatServerOptions(options)) and give both the same options, such as { express: ${options.express} }. ` +
      'If you set routerOptions yourself, spread those of compatServerOptions into them.'
  )
}

function parseNested (query: string): Record<string, unknown> {
  return qs.parse(query, { allowPrototypes: true, arrayLimit: 1000 })
}

function markerName ({ express, routing, query }: CompatOptions): string {
  return `crossfadeCompat${express}${routing === false ? '' : 'Routing'}${query === false ? '' : 'Query'}`
}

/** A plugin can ask for a constraint strategy by name, and one that no route uses costs nothing. */
function marker (options: CompatOptions): RouterOptions['constraints'] {
  const name = markerName(options)
  return { [name]: { name, storage: () => new Map(), deriveConstraint: () => '' } }
}
