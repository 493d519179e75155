import type { FastifyBaseLogger } from 'fastify'
import type { RuleView } from '../../admin/schemas.js'
import { ruleViews } from '../../admin/views.js'
import type { Control } from '../../control.js'
import { ConnectChecks, type Reachability } from './health.js'
import { type Progress, progressOf } from './progress.js'
import { RouteTables } from './route-tables.js'
import { type Recent, recentTraffic, type Traffic } from './traffic.js'

/** An overview is kept for this many times as long as it took to make, so that more viewers cost no more. */
const REST_FACTOR = 10
const MAX_REST_MS = 10_000
const TOLERATED_ERROR_RATE = 0.01

/** What needs a person, most urgent first. */
export const CONCERNS = ['rolled back', 'errors', 'differs', 'approval', 'waiting'] as const
export type Concern = typeof CONCERNS[number]

/** `requests` covers the last minute. */
export interface Row { view: RuleView, requests: number, concern: Concern | undefined }

export interface Overview {
  rows: Row[]
  traffic: Traffic
  progress: Progress
  reachability: Reachability
}

function concernOf ({ needsPerson, hold, approvable, causes, stage }: RuleView, fastify: Recent | undefined): Concern | undefined {
  if (hold === 'rolled-back') return 'rolled back'
  if (fastify !== undefined && fastify.errors > fastify.requests * TOLERATED_ERROR_RATE) return 'errors'
  if (!needsPerson) return undefined
  return approvable ? 'approval' : stage === 'shadow' && causes.length > 0 ? 'differs' : 'waiting'
}

export class Overviews {
  readonly #control: Control
  readonly #tables: RouteTables
  readonly #checks = new ConnectChecks()
  #kept: { overview: Promise<Overview>, until: number, basis: unknown[] } | undefined

  constructor (control: Control, log: FastifyBaseLogger) {
    this.#control = control
    this.#tables = new RouteTables(log)
  }

  async current (): Promise<Overview> {
    const { config, stages } = this.#control.rollout
    const basis = [config, stages.history()[0]?.id]
    const started = performance.now()
    if (this.#kept !== undefined && started < this.#kept.until && this.#kept.basis.every((part, at) => part === basis[at])) return await this.#kept.overview
    const kept = this.#kept = { overview: this.#make(), until: Infinity, basis }
    return await kept.overview.finally(() => {
      const now = performance.now()
      kept.until = now + Math.min(MAX_REST_MS, REST_FACTOR * (now - started))
    })
  }

  async #make (): Promise<Overview> {
    const control = this.#control
    const { config } = control.rollout
    const reachability = this.#checks.latest(config.upstreams)
    const progress = await progressOf(control, this.#tables.latest(config))
    const traffic = await recentTraffic(control.metrics)
    const rows = (await ruleViews(control, config.routes)).map((view): Row => {
      const recent = traffic.rules.get(view.name)
      return { view, requests: recent?.requests ?? 0, concern: concernOf(view, recent?.fastify) }
    })
    return { rows, traffic, progress, reachability }
  }
}
