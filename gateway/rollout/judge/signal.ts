import { Busiest } from './busiest.js'
import { Wager } from './wager.js'

export type Side = 'legacy' | 'fastify'

export interface Rate { bad: number, total: number }

/** Each kind's share of the false-alarm budget, and its guesses at the odds ratio. The shares add up to 1 at most. */
const KINDS = {
  '5xx': { share: 0.35, oddsRatios: [4, 30, 1000] },
  failed: { share: 0.1, oddsRatios: [4, 30, 1000] },
  slow: { share: 0.25, oddsRatios: [2, 4, 8] },
  tail: { share: 0.1, oddsRatios: [2, 4, 8] },
  // One of a hundred statuses.
  '4xx': { share: 0.002, oddsRatios: [5, 30, 1000] }
}

export type SignalKind = keyof typeof KINDS

/** One way in which a request can go badly, watched on both sides. */
export class Signal {
  /** Both sides since the evidence began to build. */
  readonly recent: Record<Side, Rate> = { legacy: { bad: 0, total: 0 }, fastify: { bad: 0, total: 0 } }
  readonly #kind: SignalKind
  readonly #wager: Wager
  readonly #culprits = new Busiest()
  /** The latest requests that all went to one side. */
  #runSide: Side = 'legacy'
  #runLength = 0
  #runBad = 0

  constructor (kind: SignalKind, round: number) {
    this.#kind = kind
    this.#wager = new Wager(KINDS[kind].oddsRatios, round)
  }

  /** An e-value, scaled by this signal's share of the budget. */
  get evidence (): number {
    return this.#wager.wealth * KINDS[this.#kind].share
  }

  /**
   * Whether to count a Fastify request. The client with the most bad ones is left out, good requests and all, so
   * harm must show without them. No client is to blame for a failed connection.
   */
  admits (client: number, bad: boolean): boolean {
    if (this.#kind === 'failed') return true
    const leads = this.#culprits.leads(client)
    if (bad) this.#culprits.add(client)
    return !leads
  }

  /**
   * A run on one side and the request on the other that ends it make a block. If the apps are alike, that last
   * request is no likelier to be bad than any other in the block, whatever the rate is just then.
   */
  compare (side: Side, bad: boolean): void {
    this.#count(side, bad)
    if (this.#runLength === 0 || side === this.#runSide) {
      this.#runSide = side
      this.#runLength++
      this.#runBad += Number(bad)
      return
    }
    this.#settle(side, bad, (this.#runBad + Number(bad)) / (this.#runLength + 1), side === 'fastify' ? 1 : this.#runLength)
    this.#runLength = this.#runBad = 0
  }

  /** For when Express has no traffic: holds a Fastify request against the most that Express's rate can have been. */
  compareWithBaseline (bad: boolean, baseline: Rate): void {
    this.#count('fastify', bad)
    this.#settle('fastify', bad, Math.min(1, (baseline.bad + 3 * Math.sqrt(baseline.bad) + 7) / baseline.total), 1)
  }

  #count (side: Side, bad: boolean): void {
    const rate = side === 'fastify' ? this.recent.fastify : this.recent.legacy
    rate.total++
    rate.bad += Number(bad)
  }

  #settle (side: Side, bad: boolean, chance: number, fastifyRequests: number): void {
    this.#wager.settle(side, bad, chance, fastifyRequests)
    if (this.#wager.isAhead) return
    const { legacy, fastify } = this.recent
    legacy.bad = legacy.total = fastify.bad = fastify.total = 0
  }
}
