import type { Logger } from 'pino'
import type { Config, Rule } from '../config/schema.js'
import { messageOf } from '../errors.js'
import type { Position } from '../routing/position.js'
import type { Change } from '../state/schema.js'
import type { Store } from '../state/store.js'
import { type Plan, planFor } from './autopilot.js'
import { Dossier } from './dossier.js'
import { type Evidence, mergeEvidence } from './evidence.js'
import { describeHarm } from './judge/judge.js'
import type { Observation, ShadowResult, Sink } from './observation.js'
import { Stages } from './stages.js'
import { describeChange, Webhook } from './webhook.js'

export interface RolloutOptions {
  store: Store
  log: Logger
  now?: () => number
  /** Some rule's position has changed. */
  onPositions?: () => void
}

const SHARE_EVIDENCE_MS = 2000

/** The rollouts of all rules: it hears of traffic, rolls back on harm at once, and promotes when `step` is called. */
export class Rollout implements Sink {
  config: Config
  readonly stages: Stages
  readonly now: () => number
  readonly #store: Store
  readonly #log: Logger
  readonly #webhook: Webhook
  readonly #dossiers = new Map<string, Dossier>()
  #rules = new Map<string, Rule>()
  #resumed = new Map<string, Evidence>()
  #peers: Array<Map<string, Evidence>> = []
  #sharedAt = -Infinity
  #evidenceProblem: string | undefined
  /** The time of the last step: near enough for a request, and cheaper than asking the clock. */
  #lately: number

  constructor (config: Config, { store, log, now = Date.now, onPositions }: RolloutOptions) {
    this.config = config
    this.now = now
    this.#lately = now()
    this.#store = store
    this.#log = log
    this.#webhook = new Webhook(log)
    this.stages = new Stages({
      store,
      log,
      now,
      onState: (name) => {
        const rule = this.#rules.get(name)
        if (rule !== undefined) this.#dossiers.get(name)?.follow(this.stages.stateOf(rule), now())
        onPositions?.()
      },
      onChange: (change) => this.#announce(change)
    })
  }

  readonly positionOf = (rule: Rule): Position => this.stages.recordOf(rule.name) ?? rule

  /** Why the store cannot be used just now, if it cannot. */
  get storeProblem (): string | undefined {
    return this.stages.problem ?? this.#evidenceProblem
  }

  async start (): Promise<void> {
    this.#rules = new Map(this.config.routes.map((rule) => [rule.name, rule]))
    await this.stages.start(this.config.routes)
    this.#resumed = await this.#store.ownEvidence().catch(() => new Map())
  }

  /** The new rules hold from the moment of the call. The promise is for their being stored. */
  async apply (config: Config): Promise<void> {
    const before = this.config.routes
    this.config = config
    this.#rules = new Map(config.routes.map((rule) => [rule.name, rule]))
    for (const [name, dossier] of this.#dossiers) {
      const rule = this.#rules.get(name)
      if (rule === undefined || rule.to !== undefined) this.#dossiers.delete(name)
      else dossier.rule = rule
    }
    await this.stages.followFile(config.routes, before)
  }

  ruleNamed (name: string): Rule | undefined {
    return this.#rules.get(name)
  }

  dossierOf (rule: Rule): Dossier {
    let dossier = this.#dossiers.get(rule.name)
    if (dossier === undefined) {
      this.#dossiers.set(rule.name, dossier = new Dossier(rule, this.stages.stateOf(rule), this.#resumed.get(rule.name), this.now()))
      this.#resumed.delete(rule.name)
    }
    return dossier
  }

  observe (observation: Observation): void {
    if (!observation.counts || observation.part === 'late') return
    const dossier = this.#dossierNamed(observation.rule!)
    const harm = dossier?.observe(observation, this.config.rollout.guard, this.#lately)
    if (harm !== undefined) this.stages.edit([dossier!.rule], { action: 'rollback', by: 'guard', reason: describeHarm(harm), to: { stage: 'legacy' } })
  }

  shadowed (result: ShadowResult): void {
    this.#dossierNamed(result.rule)?.compared(result, this.now())
  }

  /** What all gateways have seen of a rule at its present position. */
  evidenceOf (rule: Rule): Evidence {
    return mergeEvidence(this.dossierOf(rule).current(), this.#peers.flatMap((peer) => peer.get(rule.name) ?? []))
  }

  /** Undefined for a rule without autopilot. */
  planOf (rule: Rule): Plan | undefined {
    if (rule.autopilot === false) return undefined
    const settings = { ...this.config.rollout.autopilot, ...rule.autopilot === true ? {} : rule.autopilot }
    const plan = planFor({ rule, state: this.stages.stateOf(rule), evidence: this.evidenceOf(rule), settings, now: this.now() })
    return plan.action === 'move' && this.storeProblem !== undefined ? { action: 'wait', for: 'the state store to work again', person: true } : plan
  }

  /** One turn of the rollout. A timer calls it, and it never rejects. */
  async step (): Promise<void> {
    this.#lately = this.now()
    if (this.stages.hasUnsaved || this.stages.problem !== undefined) await this.stages.refresh()
    const ready = (): Rule[] => this.config.routes.filter((rule) => this.planOf(rule)?.action === 'move')
    // A step is decided on the latest that the other gateways know.
    if (this.#lately - this.#sharedAt >= SHARE_EVIDENCE_MS || ready().length > 0) await this.#shareEvidence()
    for (const rule of ready()) {
      const plan = this.planOf(rule)
      if (plan?.action !== 'move') continue
      const edit = { action: 'move', by: 'autopilot', reason: plan.reason, to: plan.to, ifRevision: this.stages.stateOf(rule).revision } as const
      await this.stages.edit([rule], edit).catch(() => {})
    }
  }

  async close (): Promise<void> {
    if (this.stages.hasUnsaved) await this.stages.refresh()
    await Promise.all([this.#shareEvidence(), this.#webhook.close()])
    await this.#store.close()
  }

  #dossierNamed (name: string): Dossier | undefined {
    const known = this.#dossiers.get(name)
    const rule = known === undefined ? this.#rules.get(name) : undefined
    return rule === undefined || rule.to !== undefined ? known : this.dossierOf(rule)
  }

  async #shareEvidence (): Promise<void> {
    this.#sharedAt = this.now()
    const changed = [...this.#dossiers.values()].filter(({ dirty }) => dirty)
    for (const dossier of changed) dossier.dirty = false
    try {
      this.#peers = await this.#store.shareEvidence(new Map(changed.map((dossier) => [dossier.rule.name, dossier.toStored()])), new Set(this.#rules.keys()))
      this.#evidenceProblem = undefined
    } catch (error) {
      for (const dossier of changed) dossier.dirty = true
      if (this.#evidenceProblem === undefined) this.#log.error({ problem: messageOf(error) }, 'evidence cannot be stored: nothing is promoted until it can')
      this.#evidenceProblem = messageOf(error)
      return
    }
    for (const dossier of this.#peers.length === 0 ? [] : this.#dossiers.values()) {
      if (dossier.state.stage === 'shadow') dossier.restartCleanRun(this.evidenceOf(dossier.rule).shadow.cleanSince)
    }
  }

  #announce (change: Change): void {
    const { rule, action, by } = change
    this.#log[action === 'rollback' ? 'warn' : 'info']({ rule, action, by, change: describeChange(change) }, action === 'rollback' ? 'rule rolled back' : 'rule changed')
    this.#webhook.send(this.config.rollout.webhook, change)
  }
}
