import type { Lane } from '../routing/position.js'
import type { Sample } from './evidence.js'

/** One live request, with nothing secret in it. Plain data, so that it can pass between processes. */
export interface Observation {
  rule: string | undefined
  /** The upstream that was chosen, and the one that answered. They differ after a fallback. */
  chosen: string
  served: string
  /** False for a request that says nothing of the rollout, such as a forced one. */
  counts: boolean
  method: string
  path: string
  lane: Lane
  /** A hash of the canary key. */
  client: number
  /** What the client got: 499 if it left first, 0 if it is still waiting. */
  status: number
  failed: boolean
  /** Until the response's headers. */
  ms: number
  /** A request that is overdue is reported twice: `early` for the guard, and `late` for the metrics. */
  part: 'whole' | 'early' | 'late'
}

export const SHED_REASONS = ['in-flight', 'too-large', 'busy', 'rechecks', 'unsettled'] as const
export type ShedReason = typeof SHED_REASONS[number]

export type ShadowResult = { rule: string } & (
  /** `telling` is false for a refusal or an error on both sides, which says little of the handler. */
  | { result: 'matched' | 'accepted', telling: boolean, fastifyMs: number }
  | { result: 'differed', route: string, codes: string[], sample: Sample | undefined, fastifyMs: number }
  | { result: 'unreachable' }
  | { result: 'shed', reason: ShedReason }
)

/** Where a process that carries traffic reports to. */
export interface Sink {
  observe: (observation: Observation) => void
  shadowed: (result: ShadowResult) => void
}
