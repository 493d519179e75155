import { isDeepStrictEqual } from 'node:util'
import type { Logger } from 'pino'
import { checkAdminKey } from './admin/key.js'
import type { Config } from './config/schema.js'
import { startControl } from './control.js'
import { buildDataPlane } from './data-plane.js'
import { FileStore } from './state/file-store.js'
import type { Store } from './state/store.js'

/** Keys that are read once, at the start. */
const NEEDS_RESTART = ['listen', 'admin', 'limits', 'state', 'workers'] as const

export interface Gateway {
  /** The admin listener's URL, once `listen` has resolved. Undefined without `admin`. */
  readonly adminUrl: string | undefined
  /** Opens both listeners, and resolves to the URL of the one for traffic. */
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
  /** Required when the config has `admin`. */
  adminKey?: string
}

export async function buildGateway (initial: Config, { logger: log, store, adminKey }: BuildOptions): Promise<Gateway> {
  const access = initial.admin && { address: initial.admin, key: checkAdminKey(adminKey, log) }
  let closing: Promise<void> | undefined
  let url: string | undefined
  let adminUrl: string | undefined
  const isReady = (): boolean => url !== undefined && closing === undefined

  const control = await startControl(initial, store ?? new FileStore(initial.state.dir!, log), log)
  const traffic = await buildDataPlane(initial, { log, sink: control.sink, positionOf: control.rollout.positionOf }).catch(async (error: unknown) => {
    await control.close()
    throw error
  })

  const admin = access && (await import('./admin/listener.js')).buildAdmin(control, { ...access, log, isReady })

  return {
    get adminUrl () { return adminUrl },
    async listen () {
      adminUrl = await admin?.listen()
      url = await traffic.listen().catch(async (error: unknown) => {
        await admin?.close()
        throw error
      })
      log.info({ url, adminUrl, rules: initial.routes.length }, 'listening')
      return url
    },
    async apply (next) {
      await traffic.apply(next)
      await control.apply(next)
      const keys = NEEDS_RESTART.filter((key) => !isDeepStrictEqual(initial[key], next[key]))
      if (keys.length > 0) log.warn({ keys }, 'these changes take effect after a restart')
    },
    // The admin listener outlasts the drain, so that probes and metrics can follow it.
    close: async () => await (closing ??= traffic.close().finally(admin?.close).finally(control.close))
  }
}
