import type { RolloutSettings } from '../config/rollout.js'
import type { Rule } from '../config/schema.js'
import { CLIENT_LEFT } from '../proxy/outcome.js'
import { type Lane, lanesOf, shareOf } from '../routing/position.js'
import type { RuleState } from '../state/schema.js'
import { RouteNames } from '../traffic/route-names.js'
import { addComparison, addRequest, emptyEvidence, type Evidence, mergeEvidence } from './evidence.js'
import { type Harm, Judge, MAX_ROUTES } from './judge/judge.js'
import type { Mode } from './judge/watch.js'
import type { Observation, ShadowResult } from './observation.js'

export type GuardStatus = 'off' | 'waiting' | 'watching'

/** Under this many requests on either side, the guard has had no chance to see anything. */
const ENOUGH_TO_WATCH = 10

const epochOf = ({ since, stage, percent, writePercent }: RuleState): string => [since, stage, percent, writePercent].join()

/** All that this gateway has seen of one rule: the counts for autopilot, and the guard's judge. */
export class Dossier {
  rule: Rule
  state: RuleState
  evidence: Evidence
  /** Whether there is something new to store. */
  dirty = false
  readonly #judge: Judge
  readonly #ofPeers: () => Evidence[]
  readonly #names = new RouteNames(2 * MAX_ROUTES)

  constructor (rule: Rule, state: RuleState, stored: Evidence | undefined, now: number, ofPeers: () => Evidence[] = () => []) {
    this.#ofPeers = ofPeers
    this.rule = rule
    this.state = state
    this.#judge = new Judge(stored?.baselines)
    this.evidence = stored ?? emptyEvidence(epochOf(state), state.since || now, state.since > 0)
    this.follow(state, now)
  }

  /** A new position starts with no evidence. The differences that were found stay, until the rule is shadowed anew. */
  follow (state: RuleState, now: number): void {
    this.state = state
    if (this.evidence.epoch === epochOf(state)) return
    const { causes } = this.evidence
    this.evidence = { ...emptyEvidence(epochOf(state), state.since || now, true), causes: state.stage === 'shadow' ? {} : causes }
    this.#judge.restart()
    this.dirty = true
  }

  observe (observation: Observation, guard: RolloutSettings['guard'], now: number): Harm | undefined {
    const { chosen, lane, client, status, failed, ms } = observation
    const side = chosen === 'fastify' ? 'fastify' : 'legacy'
    const mode = this.#modeOf(lane, guard, now)
    // Fastify's traffic adds nothing to a baseline, so a settled rule costs no more than this.
    if (mode === 'learn' && side === 'fastify' && this.state.stage === 'migrated' && this.state.writePercent === undefined) return undefined
    addRequest(this.evidence, observation)
    this.dirty = true
    const route = this.#names.nameUnder(this.rule, observation.method, observation.path, status !== 404)
    return this.#judge.observe({ side, client, status: status === CLIENT_LEFT ? 0 : status, failed, ms }, lane, route, mode, guard)
  }

  compared (result: ShadowResult, now: number): void {
    if (this.state.stage !== 'shadow') return
    addComparison(this.evidence, result, now)
    this.dirty = true
  }

  /** A difference that another gateway saw ends this one's clean run too. */
  restartCleanRun (since: number): void {
    const { shadow } = this.evidence
    if (shadow.cleanSince >= since) return
    shadow.clean = 0
    shadow.cleanSince = since
    this.dirty = true
  }

  guardStatus (guard: RolloutSettings['guard'], now: number): GuardStatus {
    const shared = mergeEvidence(this.evidence, this.#ofPeers())
    const states = lanesOf(this.rule).map((lane) => {
      const mode = this.#modeOf(lane, guard, now)
      const { legacy, fastify } = shared[lane]
      const hasControl = mode === 'split' ? legacy.requests >= ENOUGH_TO_WATCH : this.#judge.hasBaseline(lane)
      return mode === 'learn' ? 'off' : hasControl && fastify.requests >= ENOUGH_TO_WATCH ? 'watching' : 'waiting'
    })
    return states.includes('watching') ? 'watching' : states.includes('waiting') ? 'waiting' : 'off'
  }

  /** What all gateways have seen at this position. */
  shared (): Evidence {
    return mergeEvidence(this.#current(), this.#ofPeers())
  }

  toStored (): Evidence {
    return { ...this.#current(), baselines: this.#judge.baselines() }
  }

  /** The evidence with the judge's present doubt. */
  #current (): Evidence {
    return { ...this.evidence, doubt: this.#judge.doubt() }
  }

  #modeOf (lane: Lane, { afterMigration }: RolloutSettings['guard'], now: number): Mode {
    const share = shareOf(this.state, lane)
    if (!this.rule.guard || share === 0) return 'learn'
    if (share < 100) return 'split'
    return this.state.stage === 'canary' || (this.evidence.arrived && now - this.evidence.since < afterMigration) ? 'baseline' : 'learn'
  }
}
