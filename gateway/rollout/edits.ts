import { randomUUID } from 'node:crypto'
import type { Rule } from '../config/schema.js'
import { type Position, shareOf } from '../routing/position.js'
import type { Change, RuleState } from '../state/schema.js'
import type { Write } from '../state/store.js'

export interface Edit {
  action: Change['action']
  by: string
  reason: string
  /** For a move or a rollback. */
  to?: Position
  /** Makes the edit only if the rule still has this revision, so that a step is taken once among many gateways. */
  ifRevision?: string
}

/** An edit that the store has yet to take. */
export interface Unsaved extends Write {
  /** The state that it was made on. Without one, it puts back a state that the store has lost. */
  seen?: RuleState
}

export const positionOf = ({ stage = 'legacy', percent, writePercent }: Position): RuleState['file'] & Position =>
  ({ stage, percent: stage === 'canary' ? percent : undefined, writePercent })

export const sameStage = (a: Position, b: Position): boolean => a.stage === b.stage && (a.stage !== 'canary' || a.percent === b.percent)

export const sameState = (a?: RuleState, b?: RuleState): boolean => a?.revision === b?.revision && a?.serial === b?.serial

/** Whether no lane has more traffic on Fastify at `to` than at `from`. */
export const isRetreat = (to: Position, from: Position): boolean =>
  shareOf(to, 'reads') <= shareOf(from, 'reads') && shareOf(to, 'writes') <= shareOf(from, 'writes')

export const isFileEdit = ({ seen, change }: Unsaved): boolean => seen !== undefined && change.by === 'config'

const serialOf = (state: RuleState): number => state.serial ?? state.since
const lastRollbackOf = (state: RuleState): number => state.lastRollback ?? (state.hold === 'rolled-back' ? state.since : 0)

/** Whether the store has gone back in time, or on from there, and so lacks something that `known` has. */
export const isBehind = (stored: RuleState, known: RuleState): boolean => serialOf(stored) < serialOf(known) || lastRollbackOf(stored) < lastRollbackOf(known)

/** Spelled out, since a spread here is several times slower, and each step asks for every rule. */
export function stateInFile (rule: Rule): RuleState {
  const file = positionOf(rule)
  return { stage: file.stage, percent: file.percent, writePercent: file.writePercent, file, since: 0, by: 'config', reason: '', revision: '' }
}

export function applyEdit (rule: Rule, state: RuleState, { action, by, reason, to }: Edit, at: number): Unsaved {
  const revision = randomUUID()
  // By the clock, so that edits made apart have an order, but never backwards, whatever the clock says.
  const serial = Math.max(at, serialOf(state) + 1)
  const marks = { revision, serial, lastRollback: action === 'rollback' ? serial : lastRollbackOf(state) || undefined }
  // A person's pause outlasts their own moves; a rollback's hold ends with one.
  const hold = action === 'rollback' ? 'rolled-back' : state.hold === 'paused' ? 'paused' : undefined
  const switched = state.hold === 'rolled-back' ? state.hold : action === 'pause' ? 'paused' : undefined
  const next: RuleState = to !== undefined
    ? { ...positionOf(to), file: by === 'config' || state.revision === '' ? positionOf(rule) : state.file, since: at, by, reason, hold, ...marks }
    : action === 'approve' ? { ...state, approved: true, ...marks } : { ...state, hold: switched, ...marks }
  return { state: next, seen: state, change: { id: revision, at, rule: rule.name, action, from: positionOf(state), to: positionOf(next), by, reason } }
}

/** The write that puts a known state back, with its own entry in the history if that is still known. */
export function restoring (rule: string, state: RuleState, original: Change | undefined): Unsaved {
  const position = positionOf(state)
  return { state, change: original ?? { id: state.revision, at: state.since, rule, action: 'move', from: position, to: position, by: state.by, reason: state.reason } }
}

/** What an edit comes to on the state that is stored by now. Undefined if there is nothing left for it to do. */
export function rebase (unsaved: Unsaved, stored: RuleState | undefined): Write | undefined {
  const { state: wanted, change, seen } = unsaved
  if (stored === undefined || sameState(stored, seen)) return { state: wanted, change }
  // Another gateway loaded the same file first.
  if (isFileEdit(unsaved) && sameStage(stored.file, wanted.file)) return undefined

  const hasNewerFile = isFileEdit(unsaved) || (seen === undefined && serialOf(wanted) > serialOf(stored))
  const merged = { ...merge(unsaved, stored), file: hasNewerFile ? wanted.file : stored.file }
  const isSame = sameStage(merged, stored) && merged.writePercent === stored.writePercent && merged.hold === stored.hold
  if (isSame && sameStage(merged.file, stored.file)) return undefined

  const serial = Math.max(serialOf(stored), serialOf(wanted)) + 1
  const isRollback = merged.hold === 'rolled-back' && stored.hold !== 'rolled-back'
  const lastRollback = isRollback ? serial : Math.max(lastRollbackOf(stored), lastRollbackOf(wanted)) || undefined
  return { state: { ...merged, revision: change.id, serial, lastRollback }, change: { ...change, from: positionOf(stored), to: positionOf(merged) } }
}

function merge (unsaved: Unsaved, stored: RuleState): RuleState {
  const { state: wanted, change, seen } = unsaved
  if (stored.hold === 'rolled-back' && (seen === undefined || lastRollbackOf(stored) !== lastRollbackOf(seen))) return stored
  if (seen !== undefined && change.action === 'pause') return { ...stored, hold: stored.hold ?? 'paused' }
  const hold = wanted.hold ?? (stored.hold === 'paused' ? 'paused' : undefined)
  const isMeantToRise = isFileEdit(unsaved) && !isRetreat(wanted, seen!)
  if (isMeantToRise || isRetreat(wanted, stored)) return { ...wanted, hold }
  if (isRetreat(stored, wanted)) return { ...stored, hold }
  // Each is lower in one lane.
  const lower = shareOf(wanted, 'reads') < shareOf(stored, 'reads') ? wanted : stored
  return { ...wanted, ...positionOf(lower), writePercent: Math.min(shareOf(wanted, 'writes'), shareOf(stored, 'writes')), hold }
}
