import type { Logger } from 'pino'
import type { Rule } from '../config/schema.js'
import { CrossfadeError, messageOf } from '../errors.js'
import type { Change, RuleState } from '../state/schema.js'
import type { Snapshot, Store } from '../state/store.js'
import { Backlog } from './backlog.js'
import { applyEdit, type Edit, isFileEdit, isRetreat, positionOf, sameStage, sameState, stateInFile, type Unsaved } from './edits.js'
import { mapInSlices } from './slices.js'

export type { Edit }

export interface StagesOptions {
  store: Store
  log: Logger
  now: () => number
  /** A rule's state has changed, here or on another gateway. */
  onState: (name: string) => void
  /** This gateway made a change. */
  onChange: (change: Change) => void
}

const SAVE_ATTEMPTS = 10

const holdAtLegacy = (reason: string): Edit => ({ action: 'rollback', by: 'gateway', reason, to: { stage: 'legacy' } })

/** Where each rule stands. Reading never waits, and a retreat takes effect before it is stored. */
export class Stages {
  /** Why the store cannot be used just now, if it cannot. */
  problem: string | undefined
  readonly #options: StagesOptions
  readonly #isShared: boolean
  readonly #backlog: Backlog
  /** Among gateways, an edit is announced by the one whose write is taken, so that it is announced once. */
  readonly #unannounced = new Set<string>()
  #rules: Rule[] = []
  #configured = new Set<string>()
  #queue: Promise<unknown> = Promise.resolve()
  #nextRefresh: Promise<void> | undefined
  #copying: Promise<void> | undefined

  constructor (options: StagesOptions) {
    this.#options = options
    this.#isShared = options.store.copy !== undefined
    this.#backlog = new Backlog(this.#isShared)
  }

  /** What was set at run time, if anything was. */
  recordOf (name: string): RuleState | undefined {
    return this.#backlog.recordOf(name)
  }

  stateOf (rule: Rule): RuleState {
    return this.recordOf(rule.name) ?? stateInFile(rule)
  }

  /** Newest first. */
  history (): Change[] {
    return this.#backlog.history().reverse()
  }

  get hasUnsaved (): boolean {
    return this.#backlog.edits.length > 0
  }

  async start (rules: Rule[]): Promise<void> {
    const { store, log } = this.#options
    this.#configure(rules)
    const copy = await store.copy?.read().catch(async (error: unknown) => {
      await store.close()
      throw error
    })
    if (copy !== undefined) this.#backlog.stored = copy
    const snapshot = await store.open(() => { this.refresh() })
    const { away, lost } = snapshot
    if (away === undefined) this.#adopt(snapshot)
    else this.#startAlone(away, copy)
    if (lost !== undefined) {
      // Any of them may have been rolled back, and there is no longer a way to know.
      log.error({ problem: lost }, 'the stored stages are lost: every rule is held at legacy until a person moves it')
      const moved = rules.filter((rule) => rule.to === undefined && (rule.stage !== 'legacy' || rule.autopilot || this.stateOf(rule).stage !== 'legacy'))
      await this.edit(moved, holdAtLegacy(lost))
      // Or the same loss would be found again at a later start, and hold rules that are newer than it.
      if (moved.length === 0) await store.write([]).catch(() => {})
    }
    await this.followFile(rules, [])
  }

  /** An edit to a rule's stage in the file overrides what was set at run time. `before` is the file as it was. */
  async followFile (rules: Rule[], before: Rule[]): Promise<void> {
    this.#configure(rules)
    const earlier = new Map(before.map((rule) => [rule.name, rule]))
    const holds = this.#applyFirst(this.#holdsForDamage())
    const edits = rules.filter((rule) => rule.to === undefined).flatMap((rule) => {
      const [was, record] = [earlier.get(rule.name), this.recordOf(rule.name)]
      // Another gateway may have a newer file, so one that is unchanged here is no edit.
      if ((was !== undefined && sameStage(was, rule)) || sameStage(record?.file ?? was ?? rule, rule)) return []
      const edit = { action: 'move', by: 'config', reason: 'the config file was edited', to: positionOf(rule) } as const
      return [applyEdit(rule, this.stateOf(was ?? rule), edit, this.#options.now())]
    })
    await Promise.all([holds, this.#applyFirst(edits)])
  }

  /** Resolves to false if the rule has changed meanwhile. Rejects if an advance cannot be stored. */
  async edit (rules: Rule[], edit: Edit): Promise<boolean> {
    const { to, action, ifRevision } = edit
    if (ifRevision === undefined && (action === 'pause' || (to !== undefined && rules.every((rule) => isRetreat(to, this.stateOf(rule)))))) {
      await this.#applyFirst(rules.map((rule) => applyEdit(rule, this.stateOf(rule), edit, this.#options.now())))
      return true
    }
    return await this.editTogether(rules.map((rule) => [rule, edit]))
  }

  /** Edits that take effect once they are stored: in one write, all or none. */
  async editTogether (edits: Array<[Rule, Edit]>): Promise<boolean> {
    return await this.#inTurn(async () => {
      await this.#sync()
      if (edits.some(([rule, { ifRevision }]) => ifRevision !== undefined && this.stateOf(rule).revision !== ifRevision)) return false
      const writes = edits.map(([rule, edit]) => ({ ...applyEdit(rule, this.stateOf(rule), edit, this.#options.now()), ifRevision: this.stateOf(rule).revision }))
      const written = await this.#options.store.write(writes)
      await this.#sync()
      // A retreat that came meanwhile wins, and must stay the last thing that anyone hears.
      for (const { change } of writes) if (this.recordOf(change.rule)?.revision === change.id) this.#options.onChange(change)
      return written
    }).catch((error: unknown) => {
      throw new CrossfadeError('CROSSFADE_STATE', `The change cannot be stored: ${messageOf(error)}`, 'Nothing is promoted until the state store works again. Rollbacks still do.')
    })
  }

  /** Stores what is unsaved, and reads what others have stored. It never rejects. */
  async refresh (): Promise<void> {
    // Callers share a turn that has not begun, so that none pile up behind a slow store.
    await (this.#nextRefresh ??= this.#inTurn(async () => {
      this.#nextRefresh = undefined
      await this.#sync()
    }).catch(() => {}))
  }

  /** Makes a last try at storing what is unsaved. */
  async close (): Promise<void> {
    if (this.hasUnsaved) await this.refresh()
    await this.#queue
    await this.#copying
  }

  #startAlone (problem: string, copy: Snapshot | undefined): void {
    const { log, now } = this.#options
    this.#report(problem)
    if (copy === undefined) log.warn('there is no local copy of the stages: those in the config file hold until the state store works')
    if (copy?.lost === undefined) return
    log.error({ problem: copy.lost }, 'every rule is held at legacy until the state store works')
    // With no revision they are never stored, so one gateway's bad disk does not roll back the others.
    const held = { stage: 'legacy', percent: undefined, writePercent: undefined, since: now(), by: 'gateway', reason: copy.lost } as const
    const staged = this.#rules.filter((rule) => rule.to === undefined)
    this.#backlog.stored = { rules: new Map(staged.map((rule) => [rule.name, { ...stateInFile(rule), ...held }])), history: [] }
  }

  #configure (rules: Rule[]): void {
    this.#rules = rules
    this.#configured = new Set(rules.map(({ name }) => name))
  }

  async #applyFirst (edits: Unsaved[]): Promise<void> {
    if (edits.length === 0) return
    this.#add(edits)
    await Promise.all([mapInSlices(this.#isShared ? [] : edits, ({ change }) => this.#options.onChange(change)), this.refresh()])
    // The store did not take them. A retreat is news now, but each gateway loads a file edit, and only one should tell of it.
    await this.#announce(edits.filter((edit) => !isFileEdit(edit)).map(({ change }) => change))
    await this.#copying
  }

  #add (edits: Unsaved[]): void {
    this.#backlog.add(edits)
    for (const edit of this.#isShared ? edits : []) this.#unannounced.add(edit.change.id)
    for (const { change } of edits) this.#options.onState(change.rule)
    this.#copy()
  }

  async #announce (changes: Change[]): Promise<void> {
    await mapInSlices(changes.filter(({ id }) => this.#unannounced.delete(id)), (change) => this.#options.onChange(change))
  }

  async #sync (): Promise<void> {
    const { store } = this.#options
    this.#adopt(await store.read())
    for (let attempt = 0; this.hasUnsaved; attempt++) {
      if (attempt === SAVE_ATTEMPTS) throw new Error(`the stored stages changed under ${SAVE_ATTEMPTS} writes in a row`)
      const [edits, writes] = [this.#backlog.edits, this.#backlog.toWrites()]
      const isSaved = writes.length === 0 || await store.write(writes)
      if (isSaved) {
        await this.#announce(writes.map(({ change }) => change))
        for (const { change } of edits) this.#unannounced.delete(change.id)
      }
      this.#adopt(await store.read(), isSaved ? edits : [])
    }
  }

  #adopt (snapshot: Snapshot, saved: Unsaved[] = []): void {
    if (snapshot === this.#backlog.stored && saved.length === 0) return
    const before = this.#backlog.records()
    this.#backlog.adopt(snapshot, this.#configured, saved)
    const holds = this.#holdsForDamage()
    if (holds.length > 0) this.#add(holds)
    for (const name of new Set([...before.keys(), ...this.#backlog.records().keys()])) {
      if (!sameState(this.recordOf(name), before.get(name))) this.#options.onState(name)
    }
    this.#copy()
  }

  /** The value that cannot be read may have been a rollback, however lately this gateway read the one before it. */
  #holdsForDamage (): Unsaved[] {
    const { damaged } = this.#backlog.stored
    const rules = damaged?.size ? this.#rules.filter((rule) => damaged.has(rule.name) && rule.to === undefined && this.stateOf(rule).hold !== 'rolled-back') : []
    return rules.map((rule) => applyEdit(rule, this.stateOf(rule), holdAtLegacy('its stored stage was damaged'), this.#options.now()))
  }

  #copy (): void {
    this.#copying = this.#options.store.copy?.write(this.#backlog.toCopy())
  }

  /** Runs one piece of store work at a time, and keeps `problem` true. */
  async #inTurn<T> (work: () => Promise<T>): Promise<T> {
    const turn = this.#queue.then(work)
    this.#queue = turn.then(() => this.#report(undefined), (error: unknown) => this.#report(messageOf(error)))
    await this.#queue
    return await turn
  }

  #report (problem: string | undefined): void {
    if (problem !== undefined && this.problem === undefined) this.#options.log.error({ problem }, 'the state store cannot be used: rollbacks still work, and nothing is promoted')
    if (problem === undefined && this.problem !== undefined) this.#options.log.info('the state store works again')
    this.problem = problem
  }
}
