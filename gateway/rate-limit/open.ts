import type { Logger } from 'pino'
import type { Config } from '../config/schema.js'
import { type Hit, Windows } from './counter.js'

export interface Counter {
  hit: Hit
  /** Connects to Redis once a config has a limit. */
  prepare: (config: Config) => Promise<void>
  close: () => void
}

/** Counts in this process, or with `state.redis` together with the other gateways. */
export function openCounter ({ state }: Config, log: Logger): Counter {
  let windows: { hit: Hit, close?: () => void } = new Windows()
  return {
    hit: (key, window, max) => windows.hit(key, window, max),
    async prepare ({ rateLimit, routes }) {
      const isLimited = rateLimit !== undefined || routes.some((rule) => rule.rateLimit)
      if (state.redis === undefined || !isLimited || windows.close !== undefined) return
      const [{ SharedWindows }, { connectRedis, firstAttempt }] = await Promise.all([import('./shared.js'), import('../state/redis-client.js')])
      // The store already says when Redis comes and goes.
      const quiet = log.child({}, { level: 'silent' })
      const clients = [connectRedis(state.redis, quiet), connectRedis(state.redis, quiet)] as const
      windows = new SharedWindows(...clients, state.prefix)
      // Until it is connected every request passes.
      await Promise.all(clients.map(firstAttempt))
    },
    close: () => windows.close?.()
  }
}
