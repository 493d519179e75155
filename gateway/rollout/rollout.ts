import type { Logger } from 'pino'
import type { Config, Rule } from '../config/schema.js'
import { CrossfadeError, messageOf } from '../errors.js'
import type { Position } from '../routing/position.js'
import type { Change } from '../state/schema.js'
import type { Store } from '../state/store.js'
import { type Plan, planFor } from './autopilot.js'
import { Dossier } from './dossier.js'
import type { Evidence } from './evidence.js'
import { describeHarm } from './judge/judge.js'
import type { Observation, ShadowResult, Sink } from './observation.js'
import { mapInSlices } from './slices.js'
import { type Edit, Stages } from './stages.js'
import { describeChange, Webhook } from './webhook.js'

export interface RolloutOptions {
  store: Store
  log: Logger
  now?: () => number
  /** Some rule's position has changed. */
  onPositions?: () => void
}

const SHARE_EVIDENCE_MS = 2000
/** Thousands of busy rules make a large file, which is then written less often. */
const SHARE_MS_PER_RULE = 2
const MOVES_PER_STEP = 500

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
    this.#resumed = await this.#store.ownEvidence().catch(async (error: unknown) => {
      if (!(error instanceof CrossfadeError)) return new Map()
      // A newer release wrote it, and running on would write over it.
      await this.#store.close()
      throw error
    })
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
      const { name } = rule
      const ofPeers = (): Evidence[] => this.#peers.flatMap((peer) => peer.get(name) ?? [])
      this.#dossiers.set(name, dossier = new Dossier(rule, this.stages.stateOf(rule), this.#resumed.get(name), this.now(), ofPeers))
      this.#resumed.delete(name)
    }
    return dossier
  }

  observe (observation: Observation): void {
    if (!observation.counts || observation.part === 'late') return
    const dossier = this.#dossierNamed(observation.rule!)
    const harm = dossier?.observe(observation, this.config.rollout.guard, this.#lately)
    if (harm === undefined) return
    // In force before `edit` returns. Only the storing is left to run on.
    this.stages.edit([dossier!.rule], { action: 'rollback', by: 'guard', reason: describeHarm(harm), to: { stage: 'legacy' } })
      .catch((err: unknown) => this.#log.error({ err }, 'a rollback could not be announced'))
  }

  shadowed (result: ShadowResult): void {
    this.#dossierNamed(result.rule)?.compared(result, this.now())
  }

  /** What all gateways have seen of a rule at its present position. */
  evidenceOf (rule: Rule): Evidence {
    return this.dossierOf(rule).shared()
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
    const piloted = this.config.routes.filter(({ autopilot }) => autopilot !== false)
    const ready = (await mapInSlices(piloted, (rule) => this.#moveOf(rule.name))).flat().slice(0, MOVES_PER_STEP)
    const isDue = this.#lately - this.#sharedAt >= Math.max(SHARE_EVIDENCE_MS, SHARE_MS_PER_RULE * this.#dossiers.size)
    // A step is decided on the latest that the other gateways know.
    if (isDue || ready.length > 0) await this.#shareEvidence()
    const moves = ready.flatMap(([rule]) => this.#moveOf(rule.name))
    // The store's failure is logged where it is met, and the next step tries again.
    if (moves.length > 0) await this.stages.editTogether(moves).catch(() => {})
  }

  async close (): Promise<void> {
    await this.stages.close()
    await Promise.all([this.#shareEvidence(), this.#webhook.close()])
    await this.#store.close()
  }

  /** Autopilot's next edit, if there is one. By name, since a reload may come in the middle of a step. */
  #moveOf (name: string): Array<[Rule, Edit]> {
    const rule = this.#rules.get(name)
    const plan = rule && this.planOf(rule)
    if (rule === undefined || plan?.action !== 'move') return []
    return [[rule, { action: 'move', by: 'autopilot', reason: plan.reason, to: plan.to, ifRevision: this.stages.stateOf(rule).revision }]]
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
      const evidence = await mapInSlices(changed, (dossier) => [dossier.rule.name, dossier.toStored()] as const)
      this.#peers = await this.#store.shareEvidence(new Map(evidence), new Set(this.#rules.keys()))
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
