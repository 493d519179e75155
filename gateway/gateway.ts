import { isDeepStrictEqual } from 'node:util'
import type { Logger } from 'pino'
import type { Config } from './config/schema.js'
import { startControl } from './control.js'
import { buildDataPlane } from './data-plane.js'
import { FileStore } from './state/file-store.js'
import type { Store } from './state/store.js'

/** Keys that are read once, at the start. */
const NEEDS_RESTART = ['listen', 'admin', 'limits', 'state', 'workers'] as const

export interface Gateway {
  /** Resolves to the URL of the traffic listener. */
  listen: () => Promise<string>
  /** Swaps rules and upstreams with no request dropped. If it rejects, the old ones stay. */
  apply: (config: Config) => Promise<void>
  /** Stops accepting connections, and resolves when the requests under way have finished. */
  close: () => Promise<void>
}

export interface BuildOptions {
  logger: Logger
  /** In place of the one that the config names. */
  store?: Store
}

export async function buildGateway (initial: Config, { logger: log, store }: BuildOptions): Promise<Gateway> {
  let closing: Promise<void> | undefined
  const control = await startControl(initial, store ?? new FileStore(initial.state.dir!, log), log)
  const traffic = await buildDataPlane(initial, { log, sink: control.sink, positionOf: control.rollout.positionOf }).catch(async (error: unknown) => {
    await control.close()
    throw error
  })

  return {
    async listen () {
      const url = await traffic.listen()
      log.info({ url, rules: initial.routes.length }, 'listening')
      return url
    },
    async apply (next) {
      await traffic.apply(next)
      await control.apply(next)
      const keys = NEEDS_RESTART.filter((key) => !isDeepStrictEqual(initial[key], next[key]))
      if (keys.length > 0) log.warn({ keys }, 'these changes take effect after a restart')
    },
    close: async () => await (closing ??= traffic.close().finally(control.close))
  }
}
