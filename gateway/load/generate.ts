import type { EventEmitter } from 'node:events'
import { performance } from 'node:perf_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import autocannon from 'autocannon'
import { type Dispatcher, Pool } from 'undici'
import type { Request } from '../parity/case.js'
import type { Origin } from '../parity/client.js'
import type { Settings } from './model.js'
import { Tally } from './tally.js'

export const TIMEOUT_MS = 10_000
/** autocannon stops only when it takes a sample. */
const SAMPLE_MS = 25
const BUSY_SHARE = 0.9
const LATE_MS = 10
const LATE_SHARE = 0.05
const MAX_WAITING = 50_000

type Load = Pick<Settings, 'durationMs' | 'connections' | 'rate'>

export async function generate (origin: Origin, request: Request, load: Load): Promise<Tally> {
  const tally = new Tally()
  const sent = { ...request, url: new URL(origin.url).pathname.replace(/\/$/, '') + request.url }
  const before = performance.eventLoopUtilization()
  await (load.rate === undefined ? flatOut(origin, sent, load, tally) : paced(origin, sent, { ...load, rate: load.rate }, tally))
  tally.strained ||= performance.eventLoopUtilization(before).utilization > BUSY_SHARE
  return tally
}

async function flatOut ({ url, ca, servername }: Origin, request: Request, { durationMs, connections }: Load, tally: Tally): Promise<void> {
  let first: number | undefined
  let last = 0
  const run = autocannon({
    url: new URL(url).origin,
    requests: [{ method: request.method as 'GET', path: request.url, headers: { ...request.headers }, body: request.body }],
    connections,
    duration: (durationMs + TIMEOUT_MS) / 1000,
    timeout: TIMEOUT_MS / 1000,
    setupClient: (client) => watchConnection(client, tally, () => { first ??= performance.now() }),
    servername,
    ...{ sampleInt: SAMPLE_MS, tlsOptions: { ca }, skipAggregateResult: true }
  })
  const tracker = run as unknown as autocannon.Instance
  // Its last tick comes just before it hangs up, and before the time that it takes over its own statistics.
  tracker.on('tick', () => { last = performance.now() })
  // A round with no outcome says nothing, so one on a slow app lasts until there is one.
  const watch = setInterval(() => {
    if (performance.now() - first! >= durationMs && tally.latency.count + tally.errors > 0) tracker.stop()
  }, SAMPLE_MS)
  await run
  clearInterval(watch)
  tally.seconds = (last - first!) / 1000
}

/** autocannon reconnects in silence when an app hangs up, and then times each answer from the wrong request. */
function watchConnection (client: EventEmitter, tally: Tally, onRequest: () => void): void {
  let sentAt: number | undefined
  let closeAnnounced = false
  client.on('request', () => {
    onRequest()
    if (sentAt !== undefined) {
      if (!closeAnnounced) tally.errors++
      closeAnnounced = false
    }
    sentAt = performance.now()
  })
  client.on('headers', ({ shouldKeepAlive }: { shouldKeepAlive: boolean }) => { closeAnnounced = !shouldKeepAlive })
  client.on('response', (status: number) => {
    if (sentAt === undefined || status < 200) return
    tally.answered(status, performance.now() - sentAt)
    sentAt = undefined
  })
}

/**
 * Evenly spaced requests that do not wait for earlier answers, so a stall counts against every request that it
 * holds up. autocannon's own rate sends each second's requests in one burst, and sends fewer when the app is slow.
 */
async function paced ({ url, ca, servername }: Origin, request: Request, { durationMs, connections, rate }: Required<Load>, tally: Tally): Promise<void> {
  const pool = new Pool(new URL(url).origin, { connections, connect: { ca, servername } })
  const options = { method: request.method, path: request.url, headers: request.headers, body: request.body }
  const total = Math.max(1, Math.round(rate * durationMs / 1000))
  const start = performance.now()
  let late = 0
  for (let sent = 0; sent < total; sent++) {
    const due = start + sent * 1000 / rate
    while (performance.now() < due) await sleep(Math.max(1, due - performance.now()))
    if (performance.now() - due > LATE_MS) late++
    if (sent - tally.latency.count - tally.errors > MAX_WAITING) tally.errors++
    else pool.dispatch(options, timing(tally))
  }
  const timer = setTimeout(() => { pool.destroy().catch(() => {}) }, TIMEOUT_MS)
  await pool.close().finally(() => clearTimeout(timer))
  tally.seconds = Math.max(durationMs, performance.now() - start) / 1000
  tally.strained = late > total * LATE_SHARE
}

/** The clock starts at once, so the wait for a free connection is part of the latency. */
function timing (tally: Tally): Dispatcher.DispatchHandler {
  const start = performance.now()
  let status = 0
  return {
    onRequestStart () {},
    onResponseStart (_controller, code) { status = code },
    onResponseData () {},
    onResponseEnd () { tally.answered(status, performance.now() - start) },
    onResponseError () { tally.errors++ }
  }
}
