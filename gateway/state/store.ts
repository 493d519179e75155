import type { Evidence } from '../rollout/evidence.js'
import { type Change, HISTORY_KEPT, RULES_KEPT, type RuleState } from './schema.js'

export interface Snapshot {
  rules: Map<string, RuleState>
  /** Oldest first. */
  history: Change[]
  /** Set when stages were stored and can no longer be read. */
  lost?: string
  /** Rules whose own stored state cannot be read. They are not in `rules`. */
  damaged?: Set<string>
  /** Set by `open` when the store cannot be reached, so that this snapshot says nothing. */
  away?: string
}

export interface Write {
  state: RuleState
  change: Change
  /** Write only if the stored rule has this revision; empty for a rule that is not stored. */
  ifRevision?: string
}

/** Where stages, history and evidence outlive a process. Any method but `open` and `close` may reject, and none may hang. */
export interface Store {
  /** Only a store that machines share has one: what this gateway last followed, kept on its own disk. */
  copy?: { read: () => Promise<Snapshot | undefined>, write: (snapshot: Snapshot) => Promise<void> }
  /** The first read. It rejects only for a newer format. `onChange` is called when another gateway may have written. */
  open: (onChange: () => void) => Promise<Snapshot>
  read: () => Promise<Snapshot>
  /** All or nothing; false when an `ifRevision` does not hold. A change that is written twice is in the history once. */
  write: (writes: Write[]) => Promise<boolean>
  /** What this gateway had stored before it restarted. */
  ownEvidence: () => Promise<Map<string, Evidence>>
  /** Stores the evidence that has changed, drops that of rules not in `rules`, and returns each other gateway's. */
  shareEvidence: (changed: Map<string, Evidence>, rules: Set<string>) => Promise<Array<Map<string, Evidence>>>
  close: () => Promise<void>
}

/** The snapshot after the writes, or undefined if a condition fails. */
export function withWrites ({ rules, history }: Snapshot, writes: Write[]): Snapshot | undefined {
  if (writes.some(({ change, ifRevision }) => ifRevision !== undefined && ifRevision !== (rules.get(change.rule)?.revision ?? ''))) return undefined
  const known = new Set(history.map(({ id }) => id))
  const next = new Map(rules)
  for (const { change, state } of writes) {
    next.delete(change.rule)
    next.set(change.rule, state)
  }
  for (const oldest of next.keys()) {
    if (next.size <= RULES_KEPT) break
    next.delete(oldest)
  }
  return {
    rules: next,
    history: [...history, ...writes.map(({ change }) => change).filter(({ id }) => !known.has(id))].slice(-HISTORY_KEPT)
  }
}

export const emptySnapshot = (): Snapshot => ({ rules: new Map(), history: [] })

/** For a gateway built in code with no `state`: nothing outlives it. */
export function memoryStore (): Store {
  let snapshot = emptySnapshot()
  return {
    open: async () => snapshot,
    read: async () => snapshot,
    async write (writes) {
      const next = withWrites(snapshot, writes)
      snapshot = next ?? snapshot
      return next !== undefined
    },
    ownEvidence: async () => new Map(),
    shareEvidence: async () => [],
    close: async () => {}
  }
}
