import { randomUUID } from 'node:crypto'
import type { Logger } from 'pino'
import type { Rule } from '../config/schema.js'
import { CrossfadeError, messageOf } from '../errors.js'
import { type Position, shareOf } from '../routing/position.js'
import { type Change, HISTORY_KEPT, type RuleState } from '../state/schema.js'
import type { Snapshot, Store, Write } from '../state/store.js'
import { mapInSlices } from './slices.js'

export interface Edit {
  action: Change['action']
  by: string
  reason: string
  /** For a move or a rollback. */
  to?: Position
  /** Makes the edit only if the rule still has this revision, so that a step is taken once among many gateways. */
  ifRevision?: string
}

export interface StagesOptions {
  store: Store
  log: Logger
  now: () => number
  /** A rule's state has changed, here or on another gateway. */
  onState: (name: string) => void
  /** This gateway made a change. */
  onChange: (change: Change) => void
}

const positionOf = ({ stage = 'legacy', percent, writePercent }: Position): RuleState['file'] & Position =>
  ({ stage, percent: stage === 'canary' ? percent : undefined, writePercent })

const sameStage = (a: Position, b: Position): boolean => a.stage === b.stage && (a.stage !== 'canary' || a.percent === b.percent)

/** Spelled out, since a spread here is several times slower, and each step asks for every rule. */
function stateInFile (rule: Rule): RuleState {
  const file = positionOf(rule)
  return { stage: file.stage, percent: file.percent, writePercent: file.writePercent, file, since: 0, by: 'config', reason: '', revision: '' }
}

function applyEdit (rule: Rule, state: RuleState, { action, by, reason, to }: Edit, at: number): Write {
  const revision = randomUUID()
  // A person's pause outlasts their own moves; a rollback's hold ends with one.
  const hold = action === 'rollback' ? 'rolled-back' : state.hold === 'paused' ? 'paused' : undefined
  const switched = state.hold === 'rolled-back' ? state.hold : action === 'pause' ? 'paused' : undefined
  const next: RuleState = to !== undefined
    ? { ...positionOf(to), file: by === 'config' || state.revision === '' ? positionOf(rule) : state.file, since: at, by, reason, hold, revision }
    : action === 'approve' ? { ...state, approved: true, revision } : { ...state, hold: switched, revision }
  return { state: next, change: { id: revision, at, rule: rule.name, action, from: positionOf(state), to: positionOf(next), by, reason } }
}

/** Where each rule stands. Reading never waits, and a retreat takes effect before it is stored. */
export class Stages {
  /** Why the store cannot be used just now, if it cannot. */
  problem: string | undefined
  readonly #options: StagesOptions
  #stored = new Map<string, RuleState>()
  #history: Change[] = []
  /** Retreats that hold here, and that the store has yet to take. */
  readonly #unsaved = new Map<string, Write>()
  /** Unsaved retreats that a later one has replaced. They still belong in the history. */
  #overtaken: Write[] = []
  #configured = new Set<string>()
  #queue: Promise<unknown> = Promise.resolve()

  constructor (options: StagesOptions) {
    this.#options = options
  }

  /** What was set at run time, if anything was. */
  recordOf (name: string): RuleState | undefined {
    return this.#unsaved.get(name)?.state ?? this.#stored.get(name)
  }

  stateOf (rule: Rule): RuleState {
    return this.recordOf(rule.name) ?? stateInFile(rule)
  }

  /** Newest first. */
  history (): Change[] {
    return [...this.#history, ...this.#backlog().map(({ change }) => change)].slice(-HISTORY_KEPT).reverse()
  }

  async start (rules: Rule[]): Promise<void> {
    const { store, log } = this.#options
    const snapshot = await store.open(() => { this.refresh() })
    this.#adopt(snapshot)
    if (snapshot.lost !== undefined) {
      // Any of them may have been rolled back, and there is no longer a way to know.
      log.error({ problem: snapshot.lost }, 'the stored stages are lost: every rule is held at legacy until a person moves it')
      const moved = rules.filter((rule) => rule.to === undefined && (rule.stage !== 'legacy' || rule.autopilot))
      await this.edit(moved, { action: 'rollback', by: 'gateway', reason: snapshot.lost, to: { stage: 'legacy' } })
      // Or the same loss would be found again at a later start, and hold rules that are newer than it.
      if (moved.length === 0) await store.write([]).catch(() => {})
    }
    await this.followFile(rules, [])
  }

  /** An edit to a rule's stage in the file overrides what was set at run time. `before` is the file as it was. */
  async followFile (rules: Rule[], before: Rule[]): Promise<void> {
    this.#configured = new Set(rules.map(({ name }) => name))
    const earlier = new Map(before.map((rule) => [rule.name, rule]))
    const writes = rules.filter((rule) => rule.to === undefined).flatMap((rule) => {
      const [was, record] = [earlier.get(rule.name), this.recordOf(rule.name)]
      // Another gateway may have a newer file, so one that is unchanged here is no edit.
      if ((was !== undefined && sameStage(was, rule)) || sameStage(record?.file ?? was ?? rule, rule)) return []
      const edit = { action: 'move', by: 'config', reason: 'the config file was edited', to: positionOf(rule) } as const
      return [applyEdit(rule, this.stateOf(was ?? rule), edit, this.#options.now())]
    })
    await this.#applyFirst(writes)
  }

  /** Resolves to false if `ifRevision` no longer holds. Rejects if an advance cannot be stored. */
  async edit (rules: Rule[], edit: Edit): Promise<boolean> {
    const { to, action, ifRevision } = edit
    const isRetreat = (rule: Rule): boolean => (['reads', 'writes'] as const).every((lane) => shareOf(to!, lane) <= shareOf(this.stateOf(rule), lane))
    if (ifRevision === undefined && (action === 'pause' || (to !== undefined && rules.every(isRetreat)))) {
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
      const writes = edits.map(([rule, edit]) => ({ ...applyEdit(rule, this.stateOf(rule), edit, this.#options.now()), ifRevision: edit.ifRevision }))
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
    await this.#inTurn(async () => await this.#sync()).catch(() => {})
  }

  async #applyFirst (writes: Write[]): Promise<void> {
    if (writes.length === 0) return
    for (const write of writes) {
      const earlier = this.#unsaved.get(write.change.rule)
      if (earlier !== undefined && this.#overtaken.length < HISTORY_KEPT) this.#overtaken.push(earlier)
      this.#unsaved.set(write.change.rule, write)
    }
    for (const { change } of writes) this.#options.onState(change.rule)
    await Promise.all([mapInSlices(writes, ({ change }) => this.#options.onChange(change)), this.refresh()])
  }

  #backlog (): Write[] {
    return [...this.#overtaken, ...this.#unsaved.values()]
  }

  async #sync (): Promise<void> {
    const { store } = this.#options
    const writes = this.#backlog()
    if (writes.length > 0) await store.write(writes)
    const snapshot = await store.read()
    this.#adopt(snapshot, writes)
  }

  #adopt ({ rules, history }: Snapshot, saved: Write[] = []): void {
    const before = new Map([...this.#stored.keys(), ...rules.keys(), ...this.#unsaved.keys()].map((name) => [name, this.recordOf(name)]))
    for (const write of saved) if (this.#unsaved.get(write.change.rule) === write) this.#unsaved.delete(write.change.rule)
    const savedIds = new Set(saved.map(({ change }) => change.id))
    const earlier = this.#history
    this.#overtaken = this.#overtaken.filter(({ change }) => !savedIds.has(change.id))
    this.#stored = rules
    this.#history = history
    for (const [name, state] of before) {
      if (state === undefined || rules.has(name) || this.#unsaved.has(name) || !this.#configured.has(name)) continue
      // The store was emptied under us. Forgetting a rollback would send traffic back to the port.
      const position = positionOf(state)
      const standIn = { id: state.revision, at: state.since, rule: name, action: 'move', from: position, to: position, by: state.by, reason: state.reason } as const
      this.#unsaved.set(name, { state, change: earlier.find(({ id }) => id === state.revision) ?? standIn })
    }
    for (const [name, state] of before) if (this.recordOf(name)?.revision !== state?.revision) this.#options.onState(name)
  }

  get hasUnsaved (): boolean {
    return this.#unsaved.size > 0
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
