import type { RequestFacts } from '../routing/request.js'
import type { Decision } from '../routing/router.js'
import type { Failure } from './failures.js'

/** The status that nginx made customary for a client that left before any answer. */
export const CLIENT_LEFT = 499

/** What became of one request. `request` holds the client's credentials, so never log or store it whole. */
export interface Outcome {
  request: RequestFacts
  decision: Decision
  /** Who was asked last. It differs from the decision's upstream after a fallback. */
  upstream: string
  status: number
  failure: Failure | undefined
  error: Error | undefined
  /** From the request's headers to the response's. */
  headMs: number
  /** From the request's headers to the end of the response. */
  ms: number
}
