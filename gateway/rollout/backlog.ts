import { type Change, HISTORY_KEPT, type RuleState } from '../state/schema.js'
import type { Snapshot, Write } from '../state/store.js'
import { isBehind, isFileEdit, isRetreat, rebase, restoring, type Unsaved } from './edits.js'

/** What is stored, with the edits on top of it that the store has yet to take. No I/O happens here. */
export class Backlog {
  stored: Snapshot = { rules: new Map(), history: [] }
  /** Oldest first. */
  edits: Unsaved[] = []
  readonly #isShared: boolean
  #inForce = new Map<string, RuleState>()

  constructor (isShared: boolean) {
    this.#isShared = isShared
  }

  recordOf (name: string): RuleState | undefined {
    return this.#inForce.get(name) ?? this.stored.rules.get(name)
  }

  records (): Map<string, RuleState> {
    return new Map([...this.stored.rules, ...this.#inForce])
  }

  /** Oldest first. */
  history (): Change[] {
    const known = new Set(this.stored.history.map(({ id }) => id))
    const unsaved = this.edits.filter((edit) => !known.has(edit.change.id) && !this.#waits(edit))
    return [...this.stored.history, ...unsaved.map(({ change }) => change)].slice(-HISTORY_KEPT)
  }

  /** What a restart should begin with. A file edit that waits is left out, so that the restart finds it again. */
  toCopy (): Snapshot {
    const rules = this.records()
    for (const edit of this.edits.filter((edit) => this.#waits(edit)).reverse()) {
      rules.set(edit.change.rule, { ...rules.get(edit.change.rule)!, file: edit.seen!.file })
    }
    return { rules, history: this.history() }
  }

  add (edits: Unsaved[]): void {
    this.edits = this.edits.concat(edits)
    for (const edit of edits) this.#enforce(edit)
  }

  /** Takes a new reading of the store, after it has taken `saved`. What it has lost of the `configured` rules is put back. */
  adopt (snapshot: Snapshot, configured: Set<string>, saved: Unsaved[]): void {
    const done = new Set(saved)
    const written = new Set(snapshot.history.map(({ id }) => id))
    // A write that timed out may have got through.
    const isWritten = ({ state, change }: Unsaved): boolean => {
      const stored = snapshot.rules.get(change.rule)
      return written.has(change.id) && stored !== undefined && !isBehind(stored, state)
    }
    const left = this.edits.filter((edit) => !done.has(edit) && !isWritten(edit))
    const changes = new Map(this.stored.history.map((change) => [change.id, change]))
    const lost = [...this.stored.rules].filter(([name, known]) => {
      const stored = snapshot.rules.get(name)
      return known.revision !== '' && (stored === undefined ? configured.has(name) : isBehind(stored, known))
    })
    // A store that has just taken an edit and lacks it has lost that too.
    const vanished = saved.filter(({ change }) => !snapshot.rules.has(change.rule) && !this.stored.rules.has(change.rule) && configured.has(change.rule))
    this.stored = snapshot
    this.edits = []
    this.#inForce = new Map()
    this.add([...lost.map(([name, known]) => restoring(name, known, changes.get(known.revision))), ...vanished, ...left])
  }

  /** The edits as one write, which holds only if the rules are still as they were last read. */
  toWrites (): Write[] {
    const latest = new Map<string, RuleState>()
    return this.edits.flatMap((edit) => {
      const stored = this.stored.rules.get(edit.change.rule)
      const write = rebase(edit, latest.get(edit.change.rule) ?? stored)
      if (write === undefined) return []
      latest.set(edit.change.rule, write.state)
      return [{ ...write, ifRevision: stored?.revision ?? '' }]
    })
  }

  /** Among gateways, a file edit that raises traffic waits for the store: one of the others may have rolled the rule back. */
  #waits (edit: Unsaved): boolean {
    return this.#isShared && isFileEdit(edit) && !isRetreat(edit.state, edit.seen!)
  }

  #enforce (edit: Unsaved): void {
    const current = this.recordOf(edit.change.rule)
    const state = this.#waits(edit) ? { ...current ?? edit.seen!, file: edit.state.file } : rebase(edit, current)?.state
    if (state !== undefined) this.#inForce.set(edit.change.rule, state)
  }
}
