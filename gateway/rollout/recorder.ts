import type { Config } from '../config/schema.js'
import type { Arrival, Outcome, Witness } from '../proxy/outcome.js'
import type { Head } from '../proxy/transports/transport.js'
import { clientKey, placeOf } from '../routing/canary.js'
import { laneOf } from '../routing/lanes.js'
import { pathOf } from '../routing/target.js'
import type { Observation, Sink } from './observation.js'

/** The guard hears of a request that is still open after this long. A hung port would otherwise look quiet. */
const OVERDUE_MS = 5000

/** A request on a rule that is being rolled out, until it ends or is overdue. */
class Pending implements Witness {
  readonly arrival: Arrival
  readonly started = performance.now()
  status = 0
  headMs: number | undefined

  constructor (arrival: Arrival) {
    this.arrival = arrival
  }

  onHead ({ status }: Head): void {
    this.status = status
    this.headMs = performance.now() - this.started
  }
}

type Told = Pick<Outcome, 'request' | 'decision' | 'upstream' | 'status' | 'failure' | 'headMs'>

/** Turns what the proxy reports into observations. */
export class Recorder {
  config: Config
  readonly #sink: Sink
  readonly #pending = new Set<Pending>()

  constructor (config: Config, sink: Sink) {
    this.config = config
    this.#sink = sink
  }

  follow (arrival: Arrival): Witness {
    const pending = new Pending(arrival)
    this.#pending.add(pending)
    return pending
  }

  record (outcome: Outcome, witness: Witness | undefined): void {
    const wasOverdue = witness instanceof Pending && !this.#pending.delete(witness)
    this.#sink.observe(this.#observationOf(outcome, wasOverdue ? 'late' : 'whole'))
  }

  reportOverdue (): void {
    const now = performance.now()
    // A set keeps its order, so the oldest come first.
    for (const pending of this.#pending) {
      const { arrival: { request, decision }, started, status, headMs = now - started } = pending
      if (now - started < OVERDUE_MS) return
      this.#pending.delete(pending)
      this.#sink.observe(this.#observationOf({ request, decision, upstream: decision.upstream, status, failure: undefined, headMs }, 'early'))
    }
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
