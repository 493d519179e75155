import { once } from 'node:events'
import { Redis } from 'ioredis'
import type { Logger } from 'pino'
import { serverNameOf } from '../config/address.js'
import { messageOf } from '../errors.js'

const ANSWER_MS = 1000
const CONNECT_MS = 2000
const RECONNECT_MS = 200

/** A client whose commands fail at once while Redis is away, and which keeps trying to reach it. End it with `disconnect()`. */
export function connectRedis (url: string, log: Logger): Redis {
  const { protocol, host: redis } = new URL(url)
  const client = new Redis(url, {
    // ioredis sends no server name, and hosted services route and choose their certificate by it.
    tls: protocol === 'rediss:' ? { servername: serverNameOf(url) } : undefined,
    enableOfflineQueue: false,
    // A command that was given up on must not run later, when its caller has moved on.
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    commandTimeout: ANSWER_MS,
    // Drops the connection to a Redis that hangs, so that only the first commands wait for it.
    socketTimeout: ANSWER_MS,
    connectTimeout: CONNECT_MS,
    disconnectTimeout: 100,
    retryStrategy: () => RECONNECT_MS,
    // After a failover, the name leads to the new primary.
    reconnectOnError: ({ message }) => message.startsWith('READONLY')
  })
  let isAway = false
  client.on('error', (error: unknown) => {
    // The message alone: the error of a failed login carries the password.
    if (!isAway) log.warn({ redis, problem: messageOf(error) }, 'Redis cannot be reached, and will be tried until it can')
    isAway = true
  })
  client.on('ready', () => {
    if (isAway) log.info({ redis }, 'Redis is back')
    isAway = false
  })
  return client
}

/** Resolves when a new client's first attempt has succeeded or failed. */
export async function firstAttempt (client: Redis): Promise<void> {
  if (client.status !== 'ready') await once(client, 'ready', { signal: AbortSignal.timeout(CONNECT_MS) }).catch(() => {})
}
