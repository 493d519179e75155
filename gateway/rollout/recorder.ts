import type { Logger } from 'pino'
import type { Config } from '../config/schema.js'
import { Batch } from '../proxy/batch.js'
import type { Arrival, Outcome, Witness } from '../proxy/outcome.js'
import { clientKey, placeOf } from '../routing/canary.js'
import { laneOf } from '../routing/lanes.js'
import { pathOf } from '../routing/target.js'
import type { Observation, Sink } from './observation.js'

/** The guard hears of a request that is still open after this long. A hung port would otherwise look quiet. */
const OVERDUE_MS = 5000

/** A request on a rule that is being rolled out, until it ends or is overdue. */
class Pending implements Witness {
  readonly arrival: Arrival
  /** Its place in the recorder's list, or -1 once it has left. A list is cheaper per request than a set. */
  index: number
  declare onOutcome: undefined

  constructor (arrival: Arrival, index: number) {
    this.arrival = arrival
    this.index = index
  }
}

type Told = Pick<Outcome, 'request' | 'decision' | 'upstream' | 'status' | 'failure' | 'headMs'>

/** Turns what the proxy reports into observations. */
export class Recorder {
  config: Config
  readonly #sink: Sink
  readonly #log: Logger
  readonly #pending: Pending[] = []
  readonly #finished = new Batch<Outcome>((outcomes) => this.#observeAll(outcomes))

  constructor (config: Config, sink: Sink, log: Logger) {
    this.#log = log
    this.config = config
    this.#sink = sink
  }

  follow (arrival: Arrival): Witness {
    const pending = new Pending(arrival, this.#pending.length)
    this.#pending.push(pending)
    return pending
  }

  record (outcome: Outcome, witness: Witness | undefined): void {
    const wasOverdue = witness instanceof Pending && !this.#remove(witness)
    if (wasOverdue) this.#sink.observe(this.#observationOf(outcome, 'late'))
    else this.#finished.add(outcome)
  }

  flush (): void {
    this.#finished.flush()
  }

  #observeAll (finished: Outcome[]): void {
    try {
      for (const outcome of finished) this.#sink.observe(this.#observationOf(outcome, 'whole'))
    } catch (err) {
      this.#log.error({ err }, 'recording a request failed')
    }
  }

  reportOverdue (): void {
    const now = performance.now()
    for (const pending of this.#pending.filter(({ arrival }) => now - arrival.started >= OVERDUE_MS)) {
      const { request, decision, started, status, headMs } = pending.arrival
      this.#remove(pending)
      const told = { request, decision, upstream: decision.upstream, failure: undefined, status: headMs === undefined ? 0 : status, headMs: headMs ?? now - started }
      this.#sink.observe(this.#observationOf(told, 'early'))
    }
  }

  #remove (pending: Pending): boolean {
    const { index } = pending
    if (index === -1) return false
    const last = this.#pending.pop()!
    if (last !== pending) this.#pending[last.index = index] = last
    pending.index = -1
    return true
  }

  #observationOf ({ request, decision, upstream, status, failure, headMs }: Told, part: Observation['part']): Observation {
    const counts = decision.rule !== undefined && decision.why !== 'forced' && decision.why !== 'to'
    return {
      rule: decision.rule?.name,
      chosen: decision.upstream,
      served: upstream,
      counts,
      method: request.method,
      path: decision.why === 'ambiguous' ? '/(ambiguous)' : pathOf(request.target),
      lane: laneOf(decision.rule, request),
      client: counts ? placeOf(clientKey(request, this.config.sticky).value) : 0,
      status,
      failed: failure !== undefined || upstream !== decision.upstream,
      ms: headMs,
      part
    }
  }
}
