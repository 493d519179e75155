import { existsSync } from 'node:fs'
import { readAuthority } from '../config/authority.js'
import { readEnvironment } from '../config/environment.js'
import { loadConfig } from '../config/load.js'
import type { Config, Upstream } from '../config/schema.js'
import type { Origin } from '../parity/client.js'
import { usageError } from './arguments.js'
import { configFile } from './config-file.js'

export const APP_FLAGS = {
  legacy: { value: 'APP', help: 'The Express app: a URL or a module\'s path (default: the config\'s upstream)' },
  fastify: { value: 'APP', help: 'The Fastify app, likewise' }
} as const

/** For the commands that read route tables. */
export const ROUTE_FLAGS = {
  legacy: { value: 'APP', help: 'The Express app: a module\'s path or a URL (default: the config\'s `apps`, else its upstream)' },
  fastify: APP_FLAGS.fastify,
  timeout: { value: 'DURATION', help: 'How long an app may take to load (default: 30s)' }
} as const

/** The config, for a command that can do without one. A file that was named must exist. */
export async function optionalConfig (flag: string | undefined): Promise<Config | undefined> {
  const file = configFile(flag)
  return (flag ?? readEnvironment().CROSSFADE_CONFIG) !== undefined || existsSync(file) ? await loadConfig(file) : undefined
}

export function originOf ({ urls, ca, servername }: Upstream): Origin {
  return { url: urls[0]!, ca: readAuthority(ca), servername }
}

/** The app that a flag names, else the config's upstream of that name. */
export function appFor (side: 'legacy' | 'fastify', flag: string | undefined, config: Config | undefined): string | Origin {
  if (flag !== undefined) return flag
  const upstream = config?.upstreams[side]
  if (upstream === undefined) throw usageError(`No ${side} app is named.`, `Pass --${side} with a URL or a module's path, or set upstreams.${side} in the config.`)
  return upstream.module ?? originOf(upstream)
}

/** The app whose routes to read: the flag's, else the config's entry file, else its upstream. */
export function routeSourceFor (side: 'legacy' | 'fastify', flag: string | undefined, config: Config | undefined): string | Origin {
  return appFor(side, flag ?? config?.apps[side], config)
}
