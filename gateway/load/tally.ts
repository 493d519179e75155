import { createHistogram } from 'node:perf_hooks'

export const NS_PER_MS = 1e6

/** What one burst of load on one target gave. */
export class Tally {
  /** In nanoseconds, to three figures. autocannon's own histogram floors to whole milliseconds. */
  readonly latency = createHistogram()
  readonly non2xx = new Map<number, number>()
  errors = 0
  seconds = 0
  /** The generator could not have sent much more, or not on time. */
  strained = false
  cpuMicros?: number
  memoryBytes?: number

  answered (status: number, ms: number): void {
    this.latency.record(Math.max(1, Math.round(ms * NS_PER_MS)))
    if (status < 200 || status > 299) this.non2xx.set(status, (this.non2xx.get(status) ?? 0) + 1)
  }

  get failed (): boolean {
    return this.errors > 0 || this.non2xx.size > 0 || this.latency.count === 0
  }
}
