import type { Logger } from 'pino'
import type { Config } from '../config/schema.js'
import { FileStore } from './file-store.js'
import type { Store } from './store.js'

/** The store that the config names. A gateway without Redis never loads its client. */
export async function openStore ({ state: { dir, redis, prefix } }: Config, log: Logger): Promise<Store> {
  if (redis === undefined) return new FileStore(dir!, log)
  const { RedisStore } = await import('./redis-store.js')
  return new RedisStore({ url: redis, prefix, dir: dir! }, log)
}
