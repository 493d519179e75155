import { Baseline, type BaselineData } from './baseline.js'
import { Busiest } from './busiest.js'
import { type Rate, type Side, Signal, type SignalKind } from './signal.js'

/** One request, as the judge sees it. */
export interface Seen {
  side: Side
  /** Stands for the user: the same for all their requests. */
  client: number
  /** 0 when there is no answer to judge: the client left, or is still waiting. */
  status: number
  /** The connection failed, timed out or was cut. */
  failed: boolean
  ms: number
}

/** `learn` only keeps the baseline; `split` compares the sides; `baseline` holds Fastify against Express's past. */
export type Mode = 'learn' | 'split' | 'baseline'

export interface Tolerance { latencyRatio: number, latencySlack: number }

export interface Suspicion { signal: string, evidence: number, fastify: Rate, legacy: Rate, againstBaseline: boolean, limitMs?: number, legacyMs?: number }

export const MIN_BASELINE = 30

/** All signals of one route. */
export class Watch {
  readonly baseline: Baseline
  readonly #regulars = new Busiest()
  #signals: Array<{ name: string, kind: SignalKind, status: number, signal: Signal }> = []
  #fastifyRequests = 0

  constructor (baseline?: BaselineData) {
    this.baseline = new Baseline(baseline)
  }

  /** Drops the evidence and keeps the baseline. */
  restart (): void {
    this.#signals = []
    this.#fastifyRequests = 0
  }

  /** `hasCrowd` says that there is more than one client, so that one of them can be left out. */
  observe (seen: Seen, mode: Mode, tolerance: Tolerance, hasCrowd: boolean): void {
    const { side, client, status } = seen
    if (side === 'legacy') {
      // A health check that makes most of Express's traffic would make Express look better than it is.
      const dominates = this.#regulars.dominates(client)
      this.#regulars.add(client)
      if (dominates) return
    }
    if (mode === 'split' || (mode === 'baseline' && side === 'fastify' && this.baseline.requests >= MIN_BASELINE)) this.#judge(seen, mode, tolerance, hasCrowd)
    // Last, since a limit must be set before the request that is held against it.
    if (side === 'legacy') this.baseline.add(status, seen.failed, seen.ms)
  }

  /** The most evidence that any one signal has. */
  get evidence (): number {
    let most = 0
    for (const { signal } of this.#signals) most = Math.max(most, signal.evidence)
    return most
  }

  suspicion (mode: Mode, tolerance: Tolerance): Suspicion {
    const { name, kind, signal } = this.#signals.reduce((a, b) => b.signal.evidence > a.signal.evidence ? b : a)
    const legacyMs = kind === 'slow' ? this.baseline.median : kind === 'tail' ? this.baseline.tail : undefined
    return {
      signal: name,
      evidence: signal.evidence,
      fastify: { ...signal.recent.fastify },
      legacy: mode === 'baseline' ? this.baseline.rateOf(name) : { ...signal.recent.legacy },
      againstBaseline: mode === 'baseline',
      legacyMs,
      limitMs: legacyMs === undefined ? undefined : limitFor(legacyMs, mode, tolerance)
    }
  }

  #judge (seen: Seen, mode: Mode, tolerance: Tolerance, hasCrowd: boolean): void {
    const { side, client, status } = seen
    if (this.#signals.length === 0) for (const kind of ['5xx', 'failed', 'slow', 'tail'] as const) this.#open(kind, kind, 0)
    let known = status < 400 || status >= 500
    for (const entry of this.#signals) {
      known ||= entry.status === status
      const bad = this.#isBad(seen, entry.kind, entry.status, mode, tolerance)
      if (bad === undefined || (side === 'fastify' && !entry.signal.admits(client, bad) && hasCrowd)) continue
      if (mode === 'split') entry.signal.compare(side, bad)
      else entry.signal.compareWithBaseline(bad, this.baseline.rateOf(entry.name))
    }
    if (side === 'fastify') this.#fastifyRequests++
    if (!known) this.#open(String(status), '4xx', status)
  }

  #open (name: string, kind: SignalKind, status: number): void {
    this.#signals.push({ name, kind, status, signal: new Signal(kind, this.#fastifyRequests) })
  }

  /** Undefined where the request says nothing of this signal. */
  #isBad ({ side, status, failed, ms }: Seen, kind: SignalKind, watched: number, mode: Mode, tolerance: Tolerance): boolean | undefined {
    const broke = failed || status >= 500
    // A shared outage may show in another way on each app, so any failure of Express's weighs against every signal.
    if (side === 'legacy' && broke) return true
    if (kind === 'failed') return failed
    if (kind === '5xx' || kind === '4xx') return failed || status === 0 ? undefined : kind === '5xx' ? broke : status === watched
    const legacyMs = kind === 'slow' ? this.baseline.median : this.baseline.tail
    if (broke || legacyMs === Infinity) return undefined
    return ms > (side === 'legacy' ? legacyMs : limitFor(legacyMs, mode, tolerance))
  }
}

/** A baseline was measured under another load, so it gets the tolerance twice. */
function limitFor (legacyMs: number, mode: Mode, { latencyRatio, latencySlack }: Tolerance): number {
  return mode === 'baseline' ? Math.max(legacyMs * latencyRatio ** 2, legacyMs + 2 * latencySlack) : Math.max(legacyMs * latencyRatio, legacyMs + latencySlack)
}
