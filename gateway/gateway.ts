import { isDeepStrictEqual } from 'node:util'
import type { Logger } from 'pino'
import { checkAdminKey } from './admin/key.js'
import type { Config } from './config/schema.js'
import { startControl } from './control.js'
import { buildDataPlane } from './data-plane.js'
import { openCounter } from './rate-limit/open.js'
import { openStore } from './state/open.js'
import type { Store } from './state/store.js'
import type { WorkerPool } from './workers/pool.js'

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

  let pool: WorkerPool | undefined
  const control = await startControl(initial, store ?? await openStore(initial, log), log, () => pool?.positionsChanged())
  const counter = openCounter(initial, log)
  const release = async (): Promise<void> => await control.close().finally(counter.close)
  const options = { log, sink: control.sink, hit: counter.hit, positionOf: control.rollout.positionOf }
  if (initial.workers > 1) pool = new (await import('./workers/pool.js')).WorkerPool(initial, options)
  await counter.prepare(initial)
  const traffic = pool ?? await buildDataPlane(initial, options).catch(async (error: unknown) => {
    await release()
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
      await counter.prepare(next)
      await traffic.apply(next)
      await control.apply(next)
      const keys = NEEDS_RESTART.filter((key) => !isDeepStrictEqual(initial[key], next[key]))
      if (keys.length > 0) log.warn({ keys }, 'these changes take effect after a restart')
    },
    // The admin listener outlasts the drain, so that probes and metrics can follow it.
    close: async () => await (closing ??= traffic.close().finally(admin?.close).finally(release))
  }
}
