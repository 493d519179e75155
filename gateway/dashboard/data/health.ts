import { connect } from 'node:net'
import { addressOf } from '../../config/address.js'
import type { Config } from '../../config/schema.js'
import { codeOf } from '../../errors.js'

const TIMEOUT_MS = 1000
const EVERY_MS = 5000
const STALE_MS = 30_000
const MAX_ADDRESSES = 64

/** By address: why it took no connection, or null if it did. */
export type Reachability = ReadonlyMap<string, string | null>

/** Connects to the upstreams and sends nothing. There is no timer: it runs only when a page asks, and no page waits for it. */
export class ConnectChecks {
  #found: Reachability = new Map()
  #startedAt = -Infinity

  latest (upstreams: Config['upstreams']): Reachability {
    const age = performance.now() - this.#startedAt
    if (age > STALE_MS) this.#found = new Map()
    if (age > EVERY_MS) {
      this.#startedAt = performance.now()
      const urls = [...new Set(Object.values(upstreams).flatMap(({ urls }) => urls))].slice(0, MAX_ADDRESSES)
      Promise.all(urls.map(async (url) => [url, await problemAt(url).catch(String)] as const)).then((found) => { this.#found = new Map(found) })
    }
    return this.#found
  }
}

async function problemAt (url: string): Promise<string | null> {
  const socket = connect({ ...addressOf(url), timeout: TIMEOUT_MS }).unref()
  const problem = await new Promise<string | null>((resolve) => {
    socket.on('connect', () => resolve(null)).on('timeout', () => resolve('timed out')).on('error', (error) => resolve(codeOf(error) ?? error.message))
  })
  socket.destroy()
  return problem
}
