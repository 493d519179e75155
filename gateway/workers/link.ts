import type { Count, Hit } from '../rate-limit/counter.js'
import type { Sink } from '../rollout/observation.js'
import type { Envelope, FromWorker, Report } from './messages.js'

const REPORT_EVERY_MS = 10
/** While the primary is this far behind, what a worker has to tell is dropped and not piled up. */
const MAX_WAITING = 100_000
/** A request does not wait longer than this for a busy primary to count it. */
const COUNT_WITHIN_MS = 250

const emptyReport = (): Report => ({ observations: [], comparisons: [], logs: [] })

/** A worker's line to the primary. Nothing on it can hold a request up for long. */
export class Link implements Sink {
  #report = emptyReport()
  #size = 0
  #sending: Promise<void> | undefined
  #hits = 0
  readonly #awaited = new Map<number, (count: Count) => void>()

  async send (message: FromWorker): Promise<void> {
    await new Promise((resolve) => process.send!({ crossfade: message } satisfies Envelope<FromWorker>, resolve))
  }

  readonly observe: Sink['observe'] = (observation) => this.#add(this.#report.observations, observation)
  readonly shadowed: Sink['shadowed'] = (result) => this.#add(this.#report.comparisons, result)
  /** For Pino: one process writes all lines, so that they cannot interleave. */
  readonly write = (line: string): void => this.#add(this.#report.logs, line)

  readonly hit: Hit = async (key, window, max) => await new Promise((resolve) => {
    const id = ++this.#hits
    const timer = setTimeout(() => this.counted(id, { current: 0, ttl: 0 }), COUNT_WITHIN_MS)
    this.#awaited.set(id, (count) => {
      clearTimeout(timer)
      resolve(count)
    })
    this.send({ type: 'hit', id, key, window, max })
  })

  counted (id: number, count: Count): void {
    this.#awaited.get(id)?.(count)
    this.#awaited.delete(id)
  }

  /** Resolves once all that was told has gone out. */
  async flushed (): Promise<void> {
    await this.#sending
  }

  #add<T> (list: T[], item: T): void {
    if (this.#size >= MAX_WAITING) return
    this.#size++
    list.push(item)
    this.#sending ??= this.#sendReports()
  }

  async #sendReports (): Promise<void> {
    while (this.#size > 0) {
      await new Promise((resolve) => setTimeout(resolve, REPORT_EVERY_MS))
      const report = this.#report
      this.#report = emptyReport()
      this.#size = 0
      await this.send({ type: 'report', report })
    }
    this.#sending = undefined
  }
}
