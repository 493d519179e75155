import type { IncomingMessage, ServerResponse } from 'node:http'
import type { RequestFacts } from '../routing/request.js'
import type { Decision } from '../routing/router.js'
import type { Failure } from './failures.js'
import type { Routed, Site } from './site.js'
import type { Head, Outgoing } from './transports/transport.js'

/** The status that nginx made customary for a client that left before any answer. */
export const CLIENT_LEFT = 499

/** What became of one request. `request` holds the client's credentials, so never log or store it whole. */
export interface Outcome {
  request: RequestFacts
  decision: Decision
  /** Who was asked last. It differs from the decision's upstream after a fallback. */
  upstream: string
  status: number
  /** Whether the response was written to its end. */
  whole: boolean
  failure: Failure | undefined
  error: Error | undefined
  /** From the request's headers to the response's. */
  headMs: number
  /** From the request's headers to the end of the response. */
  ms: number
}

/** The outcome of a request that the gateway answered itself. It is no evidence about either app. */
export function refusal ({ request, decision }: Routed, status: number): Outcome {
  const upstream = 'gateway'
  return { request, decision: { ...decision, upstream, why: 'to' }, upstream, status, whole: true, failure: undefined, error: undefined, headMs: 0, ms: 0 }
}

/** A request under way. */
export interface Arrival {
  site: Site
  request: RequestFacts
  decision: Decision
  /** Its `body` may be `req` itself, which only the proxy may set flowing. */
  outgoing: Outgoing
  req: IncomingMessage
  /** By `performance.now()`. */
  started: number
  /** How long the response's head took, and its status. Undefined until it has come. */
  headMs: number | undefined
  status: number
}

/** Follows one request without taking part in it. No method may throw or take long. */
export interface Witness {
  /** A piece of a request body that streams. */
  onUpload?: (chunk: Buffer) => void
  onHead?: (head: Head) => void
  onData?: (chunk: Buffer) => void
  onOutcome?: (outcome: Outcome) => void
}

/** What a request under way tells the server. */
export interface Listener {
  witness: (arrival: Arrival) => Witness | undefined
  onOutcome: (outcome: Outcome, witness: Witness | undefined) => void
  beforeHead: (res: ServerResponse) => void
  /** The connection now carries something with no end in sight. */
  onOpenEnded: (req: IncomingMessage, res: ServerResponse, kind: 'events' | 'tunnel') => void
}
