import { type Logger, pino } from 'pino'
import { readEnvironment } from './config/environment.js'
import { parseConfig } from './config/parse.js'
import type { ConfigInput } from './config/schema.js'
import { buildGateway, type Gateway } from './gateway.js'
import { memoryStore } from './state/store.js'

export { CrossfadeError, type ErrorCode } from './errors.js'
export type { ConfigInput as GatewayConfig }

export interface GatewayOptions {
  /** Default: JSON lines on standard output, at the config's `logLevel`. */
  logger?: Logger
  /** What paths in the config are relative to. Default: the working directory. */
  baseDir?: string
  /** The admin API's key, required when the config has `admin`. Default: CROSSFADE_ADMIN_KEY. */
  adminKey?: string
}

export interface CrossfadeGateway extends Omit<Gateway, 'apply'> {
  /** Swaps in a new config with no request dropped. If it rejects, the old one stays. */
  reload: (config: ConfigInput) => Promise<void>
}

/**
 * Builds a gateway from an object with the keys of `crossfade.yaml`. It takes traffic once `listen` is called.
 * Without `state`, stages and evidence are kept in memory only.
 */
export async function createGateway (input: ConfigInput, { logger, baseDir, adminKey }: GatewayOptions = {}): Promise<CrossfadeGateway> {
  const config = parseConfig(input, { baseDir })
  const store = input.state === undefined ? memoryStore() : undefined
  const key = adminKey ?? (config.admin && readEnvironment().CROSSFADE_ADMIN_KEY)
  const gateway = await buildGateway(config, { logger: logger ?? pino({ level: config.logLevel }), store, adminKey: key })
  return {
    get adminUrl () { return gateway.adminUrl },
    listen: gateway.listen,
    reload: async (next) => await gateway.apply(parseConfig(next, { baseDir })),
    close: gateway.close
  }
}
