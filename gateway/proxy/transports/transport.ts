import type { IncomingMessage } from 'node:http'
import type { Duplex } from 'node:stream'

/** Names and values in turn, one character per byte, as in Node's `rawHeaders`. */
export type HeaderList = string[]

export interface Outgoing {
  method: string
  target: string
  host: string
  /** Without Host and the hop-by-hop fields, but with the client's own framing. */
  headers: HeaderList
  /** A stream is left unread until a connection stands, so that another upstream can still take it. */
  body: Buffer | IncomingMessage | null
  /** A handshake that may end with the connection changing protocol: Upgrade or CONNECT. */
  handshake: boolean
}

export interface Head { status: number, reason: string | undefined, headers: HeaderList }

/** A request under way. */
export interface Call {
  abort: () => void
  /** Goes on after `onData` returned false. */
  resume: () => void
}

/** Hears of one request. A transport ends with exactly one of `onEnd`, `onSwitch` and `onError`. */
export interface Receiver {
  /** From here on the upstream may have seen the request. Returns false if it is no longer wanted. */
  onSending: (call: Call, reused: boolean) => boolean
  onInterim: (head: Head) => void
  onHead: (head: Head) => void
  onData: (chunk: Buffer) => boolean
  onEnd: (trailers: HeaderList) => void
  onSwitch: (head: Head, socket: Duplex) => void
  onError: (error: Error) => void
}

export interface Transport {
  /** `fresh` rules out a kept-alive connection. */
  send: (request: Outgoing, receiver: Receiver, fresh: boolean) => void
  /** Closes idle connections now, and the others when their requests end. */
  close: () => void
}

/** Below the 5 seconds after which a Node server closes an idle connection, so that we always close first. */
export const IDLE_CONNECTION_MS = 4000

/** The most that an upstream's response headers may hold. */
export const RESPONSE_HEADER_BYTES = 256 * 1024

export function abandoned (): Error {
  return new Error('the request is no longer wanted')
}

export function pairsOf (list: HeaderList): Array<[string, string]> {
  const pairs: Array<[string, string]> = []
  for (let i = 0; i < list.length; i += 2) pairs.push([list[i]!, list[i + 1]!])
  return pairs
}
