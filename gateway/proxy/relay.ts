import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http'
import type { Socket } from 'node:net'
import { Batch } from './batch.js'
import { responseHeaders, serialise } from './headers.js'
import { BULK_BYTES } from './reclaim.js'
import { type Head, type HeaderList, pairsOf } from './transports/transport.js'

const NOTHING = Buffer.alloc(0)
/** Bulk reads go out together, in one write of up to this size. */
const MAX_UNSENT_BYTES = 256 * 1024
/** Up to this size, copying a body into the head's text is cheaper than writing the two side by side. */
const SMALL_BYTES = 4096

/** Small answers that one turn of the loop completed are written one after another, at its end. */
const completed = new Batch<Relay>((relays) => {
  for (const relay of relays) relay.writeLast()
})

export function serialiseHead ({ status, reason, headers }: Head): Buffer {
  return serialise(`HTTP/1.1 ${status} ${reason ?? STATUS_CODES[status] ?? ''}`, headers)
}

/** Writes an upstream's response to the client, as it arrives. */
export class Relay {
  eventStream = false
  readonly #req: IncomingMessage
  readonly #res: ServerResponse
  #remaining: number | undefined
  #flushed = false
  /** The end of the body, while it waits for the end of the turn. */
  #last: Buffer | undefined

  constructor (req: IncomingMessage, res: ServerResponse) {
    this.#req = req
    this.#res = res
  }

  /** Whether the whole answer is on its way to the client. */
  get ended (): boolean {
    return this.#last !== undefined || this.#res.writableEnded
  }

  interim (head: Head): void {
    // RFC 9110 15.2: an HTTP/1.0 client would take a 1xx for the answer.
    if (!this.#speaks11() || this.#res.headersSent) return
    if (head.status === 100) this.#res.writeContinue()
    // There is no socket while an earlier pipelined response is being written, and a hint can be spared.
    else this.#res.socket?.write(serialiseHead(head))
  }

  /** Throws, with nothing sent, on a head that Node refuses to write. */
  head (head: Head, extra: HeaderList | undefined): void {
    const res = this.#res
    const bodiless = this.#req.method === 'HEAD' || head.status === 204 || head.status === 304
    const { list, length, eventStream } = responseHeaders(head, !bodiless && this.#speaks11())
    this.eventStream = eventStream
    this.#remaining = length
    res.sendDate = false
    res.writeHead(head.status, head.reason ?? STATUS_CODES[head.status] ?? '', extra === undefined ? list : [...extra, ...list])
    if (bodiless) res.end()
    // A body from the same packet goes out with the head. Without one, the head must not wait for it.
    else process.nextTick(flushHead, this)
  }

  flush (): void {
    // Not flushHeaders, which writes non-ASCII header bytes as UTF-8.
    if (!this.#flushed && !this.#res.writableEnded) this.#res.write(NOTHING)
  }

  /** Returns false when the client is not keeping up. */
  data (chunk: Buffer): boolean {
    const res = this.#res
    if (this.ended) return true
    this.#flushed = true
    if (chunk.length >= BULK_BYTES && res.socket?.writableCorked === 0) holdForThisTurn(res.socket)
    if (this.#remaining === undefined || (this.#remaining -= chunk.length) > 0) return res.write(chunk) || res.writableLength < MAX_UNSENT_BYTES
    if (chunk.length > SMALL_BYTES) res.end(chunk)
    else {
      this.#last = chunk
      completed.add(this)
    }
    return true
  }

  writeLast (): void {
    if (this.#last === undefined) return
    const res = this.#res
    // Given to `end`, it would be followed by an empty write, and take the dearer writev.
    res.write(this.#last.toString('latin1'), 'latin1')
    res.socket?.uncork()
    res.end()
    this.#last = undefined
  }

  end (trailers: HeaderList): void {
    if (this.ended) return
    if (trailers.length > 0) this.#res.addTrailers(pairsOf(trailers))
    this.#res.end()
  }

  /** Ends the connection so that the client gets what was sent, and cannot take it for the whole. */
  cut (): void {
    this.writeLast()
    this.flush()
    this.#flushed = true
    const { socket } = this.#res
    if (socket === null) this.#res.destroy()
    // Where the close itself marks the end of the body, only a reset tells the two apart.
    else if (this.#remaining === undefined && !this.#res.chunkedEncoding) socket.resetAndDestroy()
    else socket.destroySoon()
  }

  #speaks11 (): boolean {
    return this.#req.httpVersion === '1.1'
  }
}

function holdForThisTurn (socket: Socket): void {
  socket.cork()
  setImmediate(() => socket.uncork())
}

function flushHead (relay: Relay): void {
  relay.flush()
}
