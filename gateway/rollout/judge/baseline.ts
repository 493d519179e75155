import type { Rate } from './signal.js'

const LATENCIES_KEPT = 128
const MIN_LATENCIES = 16
/** Counts are halved here, so that the baseline follows recent traffic. */
const HALVE_AT = 20_000

export interface BaselineData {
  requests: number
  /** By `5xx`, which includes failed connections, or by a 4xx status. */
  bad: Record<string, number>
  /** Express's median and 90th percentile, in milliseconds. */
  median?: number
  tail?: number
}

/** How Express has lately done on one route. */
export class Baseline {
  requests = 0
  median = Infinity
  tail = Infinity
  readonly #bad = new Map<string, number>()
  readonly #latencies: number[] = []
  #timed = 0

  constructor (data?: BaselineData) {
    if (data === undefined) return
    this.requests = data.requests
    this.median = data.median ?? Infinity
    this.tail = data.tail ?? Infinity
    this.#bad = new Map(Object.entries(data.bad))
  }

  add (status: number, failed: boolean, ms: number): void {
    if (failed || status >= 500) this.#note('5xx')
    else {
      if (status >= 400) this.#note(String(status))
      this.#time(ms)
    }
    if (++this.requests < HALVE_AT) return
    this.requests >>= 1
    for (const [name, count] of this.#bad) this.#bad.set(name, count >> 1)
  }

  rateOf (signal: string): Rate {
    const share = signal === 'slow' ? 0.5 : signal === 'tail' ? 0.1 : undefined
    const bad = share === undefined ? this.#bad.get(signal === 'failed' ? '5xx' : signal) ?? 0 : Math.round(this.requests * share)
    return { bad, total: this.requests }
  }

  toData (): BaselineData {
    const finite = (ms: number): number | undefined => Number.isFinite(ms) ? ms : undefined
    return { requests: this.requests, bad: Object.fromEntries(this.#bad), median: finite(this.median), tail: finite(this.tail) }
  }

  #note (name: string): void {
    this.#bad.set(name, (this.#bad.get(name) ?? 0) + 1)
  }

  #time (ms: number): void {
    this.#latencies[this.#timed++ % LATENCIES_KEPT] = ms
    if (this.#timed % (this.#timed < LATENCIES_KEPT ? MIN_LATENCIES : LATENCIES_KEPT) !== 0) return
    const sorted = Float64Array.from(this.#latencies).sort()
    this.median = sorted[sorted.length >> 1]!
    this.tail = sorted[Math.floor(sorted.length * 0.9)]!
  }
}
