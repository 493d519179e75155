import { type ServerResponse, STATUS_CODES } from 'node:http'

/** Why an upstream gave no whole answer. */
export type Failure =
  /** No connection was made, so the app has not seen the request. */
  | 'unreachable'
  /** A kept-alive connection broke before any answer: most likely the app had just closed it. */
  | 'stale'
  /** A new connection broke before any answer, or the answer was not HTTP. */
  | 'broken'
  | 'timeout'
  /** The answer stopped part way. */
  | 'cut'

export type Remedy = 'next-address' | 'new-connection' | 'fall-back' | 'give-up'

export interface Situation {
  /** A safe method with no body: sending it again harms nothing. */
  repeatable: boolean
  retried: boolean
}

/** The one place that decides whether a request is sent again. A write that may have been seen never is. */
export function remedyFor (failure: Failure, { repeatable, retried }: Situation): Remedy {
  if (failure === 'unreachable') return 'next-address'
  if (!repeatable || failure === 'timeout' || failure === 'cut') return 'give-up'
  return failure === 'stale' && !retried ? 'new-connection' : 'fall-back'
}

/** These name no address or system error: those go to the log. */
const ANSWERS: Record<Failure, [status: number, detail: string]> = {
  unreachable: [502, 'The application could not be reached. The request was not delivered.'],
  stale: [502, 'The application closed the connection without answering. It may have received the request.'],
  broken: [502, 'The application gave no valid answer. It may have received the request.'],
  cut: [502, 'The application gave no valid answer. It may have received the request.'],
  timeout: [504, 'The application did not answer in time. It may have received the request.']
}

export const answerFor = (failure: Failure): [status: number, detail: string] => ANSWERS[failure]

export function sendFailure (res: ServerResponse, failure: Failure): void {
  const [status, detail] = ANSWERS[failure]
  const body = problem(status, detail)
  res.sendDate = true
  res.writeHead(status, STATUS_CODES[status], problemHeaders(body)).end(body)
}

/** An RFC 9457 body. */
export function problem (status: number, detail: string): string {
  return JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, detail })
}

export function problemHeaders (body: string): string[] {
  return ['Content-Type', 'application/problem+json', 'Cache-Control', 'no-store', 'Content-Length', String(Buffer.byteLength(body))]
}
