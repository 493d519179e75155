import { isDeepStrictEqual } from 'node:util'
import type { Logger } from 'pino'
import type { Config } from './config/schema.js'
import { buildProxy } from './proxy/proxy.js'
import { requestLogger } from './proxy/request-log.js'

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

export async function buildGateway (initial: Config, { logger: log }: { logger: Logger }): Promise<Gateway> {
  let config = initial
  let closing: Promise<void> | undefined
  const logRequest = requestLogger(log)
  const proxy = await buildProxy(config, { log, onOutcome: (outcome) => logRequest(outcome, config.accessLog) })

  return {
    async listen () {
      const url = await proxy.listen()
      log.info({ url, rules: config.routes.length }, 'listening')
      return url
    },
    async apply (next) {
      proxy.apply(next)
      config = next
      const keys = NEEDS_RESTART.filter((key) => !isDeepStrictEqual(initial[key], next[key]))
      if (keys.length > 0) log.warn({ keys }, 'these changes take effect after a restart')
    },
    close: async () => await (closing ??= proxy.close())
  }
}
