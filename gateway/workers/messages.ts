import type { Config } from '../config/schema.js'
import type { ErrorCode } from '../errors.js'
import type { Count } from '../rate-limit/counter.js'
import type { Observation, ShadowResult } from '../rollout/observation.js'
import type { Position } from '../routing/position.js'

/** The stages that were set at run time, by rule name. */
export type Positions = Map<string, Position>

export type ToWorker =
  /** The first one starts the worker. Each is answered with `applied`. */
  | { type: 'config', config: Config, positions: Positions, level: string }
  | { type: 'positions', positions: Positions }
  | { type: 'count', id: number, count: Count }
  | { type: 'drain' }

export interface Report { observations: Observation[], comparisons: ShadowResult[], logs: string[] }

export type FromWorker =
  /** Its listener is in place. What is sent sooner can be lost while an ES module loads. */
  | { type: 'hello' }
  | { type: 'applied', url?: string, error?: { code: ErrorCode, message: string } }
  | { type: 'report', report: Report }
  | { type: 'hit', id: number, key: string, window: number, max: number }

/** Wrapped, since an app that runs in a worker may send messages of its own. */
export interface Envelope<T> { crossfade?: T }
