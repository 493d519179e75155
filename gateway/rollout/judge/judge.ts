import type { Lane } from '../../routing/position.js'
import type { BaselineData } from './baseline.js'
import { MIN_BASELINE, type Mode, type Seen, type Suspicion, type Tolerance, Watch } from './watch.js'

/** The most that the chance can be of ever blaming a port that is no worse, in one stage on one gateway. */
export const FALSE_ALARM = 0.01
export const MAX_ROUTES = 500

/** Of the budget, each lane as a whole has a quarter, and the routes share the other half. */
const LANE_SHARE = 0.25
const ROUTE_SHARE = 0.5 / MAX_ROUTES
/** Evidence this strong is no proof, but it is no time to promote either. */
const DOUBT = 0.5

export interface Harm extends Suspicion {
  /** A method and route shape, or the lane. */
  route: string
}

/** Decides, request by request, whether Fastify is doing harm on one rule. It has no clock and does no I/O. */
export class Judge {
  readonly #watches = new Map<string, Watch>()
  #firstClient: number | undefined
  #hasCrowd = false

  constructor (baselines: Record<string, BaselineData> = {}) {
    for (const [name, data] of Object.entries(baselines)) this.#watches.set(name, new Watch(data))
  }

  /** Each route is watched by itself too, so that a broken one cannot hide among the rest. */
  observe (seen: Seen, lane: Lane, route: string, mode: Mode, tolerance: Tolerance): Harm | undefined {
    this.#firstClient ??= seen.client
    this.#hasCrowd ||= seen.client !== this.#firstClient
    const whole = this.#watch(lane)!
    const single = this.#watch(route)
    whole.observe(seen, mode, tolerance, this.#hasCrowd)
    single?.observe(seen, mode, tolerance, this.#hasCrowd)
    if (mode === 'learn') return undefined

    if (single !== undefined && single.evidence * ROUTE_SHARE >= 1 / FALSE_ALARM) return { route, ...single.suspicion(mode, tolerance) }
    if (whole.evidence * LANE_SHARE < 1 / FALSE_ALARM) return undefined
    // Where one route carries the evidence, naming it is more use than naming the lane.
    const [name, watch] = this.#mostSuspect(false) ?? [lane, whole]
    return watch.evidence >= Math.sqrt(whole.evidence) ? { route: name, ...watch.suspicion(mode, tolerance) } : { route: lane, ...whole.suspicion(mode, tolerance) }
  }

  /** A route on which the evidence leans against Fastify, short of proof. */
  doubt (): string | undefined {
    const [name, watch] = this.#mostSuspect(true) ?? []
    return watch !== undefined && watch.evidence >= DOUBT * this.#watches.size ? name : undefined
  }

  hasBaseline (lane: Lane): boolean {
    return (this.#watches.get(lane)?.baseline.requests ?? 0) >= MIN_BASELINE
  }

  /** For a new stage: the evidence goes, the baselines stay. */
  restart (): void {
    for (const watch of this.#watches.values()) watch.restart()
  }

  baselines (): Record<string, BaselineData> {
    const usable = [...this.#watches].filter(([, { baseline }]) => baseline.requests >= MIN_BASELINE)
    return Object.fromEntries(usable.map(([name, { baseline }]) => [name, baseline.toData()]))
  }

  #watch (name: string): Watch | undefined {
    let watch = this.#watches.get(name)
    if (watch === undefined && (this.#watches.size < MAX_ROUTES || isLane(name))) this.#watches.set(name, watch = new Watch())
    return watch
  }

  #mostSuspect (withLanes: boolean): [string, Watch] | undefined {
    return [...this.#watches].filter(([name]) => withLanes || !isLane(name)).sort(([, a], [, b]) => b.evidence - a.evidence)[0]
  }
}

const isLane = (name: string): boolean => name === 'reads' || name === 'writes'

/** The reason for a rollback, in numbers. */
export function describeHarm ({ route, signal, fastify, legacy, againstBaseline, limitMs = 0, legacyMs = 0 }: Harm): string {
  const count = ({ bad, total }: Harm['fastify']): string => `${bad} of ${total} (${(bad / Math.max(1, total) * 100).toFixed(1)}%)`
  const ms = (value: number): string => `${Number(value.toPrecision(3))} ms`
  const express = againstBaseline ? 'Express, before the move,' : 'Express'
  if (signal === 'slow' || signal === 'tail') {
    return `${route}: Fastify took over ${ms(limitMs)} on ${count(fastify)} requests; ${express} took over ${ms(legacyMs)} on ${count(legacy)}.`
  }
  return `${route}: Fastify ${signal === 'failed' ? 'could not be reached or gave no whole answer' : `answered ${signal}`} on ${count(fastify)} requests; ${express} on ${count(legacy)}.`
}
