import type { Reply } from '../../proxy/ask.js'
import type { Arrival, Outcome, Witness } from '../../proxy/outcome.js'
import { type Head, pairsOf } from '../../proxy/transports/transport.js'

export interface Captured {
  arrival: Arrival
  body: Buffer | undefined
  reply: Reply
  /** The answer's body was too large to keep, and is empty here. */
  headOnly: boolean
}

/** `none` is for what is not to be copied at all: a stream, or a request that did not complete. */
export type CaptureEnd = Captured | 'too-large' | 'none'

const STREAM_TYPE = /^(text\/event-stream|multipart\/x-mixed-replace|application\/(x-ndjson|stream\+json|json-seq|jsonl))/i

export function isStream ({ headers }: Head): boolean {
  return pairsOf(headers).some(([name, value]) => name.toLowerCase() === 'content-type' && STREAM_TYPE.test(value))
}

/** Keeps the bytes of one live exchange as they pass, up to a limit. It ends exactly once. */
export class Capture implements Witness {
  readonly started = performance.now()
  readonly #arrival: Arrival
  readonly #maxBytes: number
  #onEnd: ((end: CaptureEnd, capture: Capture) => void) | undefined
  #sent: Buffer[] = []
  #received: Buffer[] = []
  #sentBytes = 0
  #receivedBytes = 0
  #head: Head | undefined

  constructor (arrival: Arrival, maxBytes: number, onEnd: (end: CaptureEnd, capture: Capture) => void) {
    this.#arrival = arrival
    this.#maxBytes = maxBytes
    this.#onEnd = onEnd
  }

  onUpload (chunk: Buffer): void {
    if ((this.#sentBytes += chunk.length) > this.#maxBytes) this.end('too-large')
    else if (this.#onEnd !== undefined) this.#sent.push(chunk)
  }

  onHead (head: Head): void {
    this.#head = head
    if (isStream(head)) this.end('none')
  }

  onData (chunk: Buffer): void {
    if ((this.#receivedBytes += chunk.length) > this.#maxBytes) this.#received.length = 0
    else if (this.#onEnd !== undefined) this.#received.push(chunk)
  }

  onOutcome ({ failure, whole }: Outcome): void {
    const { outgoing, req } = this.#arrival
    const streamed = outgoing.body === req
    // Node throws away a body that the app never read.
    const hasWholeBody = req.readableEnded && this.#sentBytes === Number(req.headers['content-length'] ?? (this.#sentBytes || NaN))
    if (failure !== undefined || !whole || this.#head === undefined || (streamed && !hasWholeBody)) return this.end('none')
    const body = streamed ? Buffer.concat(this.#sent) : outgoing.body as Buffer | null ?? undefined
    this.end({ arrival: this.#arrival, body, reply: { head: this.#head, body: Buffer.concat(this.#received) }, headOnly: this.#isOverLimit })
  }

  /** For an exchange that has lasted too long to be worth a copy. */
  giveUp (): void {
    this.end(this.#isOverLimit ? 'too-large' : 'none')
  }

  get #isOverLimit (): boolean {
    return this.#receivedBytes > this.#maxBytes
  }

  end (end: CaptureEnd): void {
    const onEnd = this.#onEnd
    this.#onEnd = undefined
    this.#sent = []
    this.#received = []
    onEnd?.(end, this)
  }
}
