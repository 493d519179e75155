import type { Server } from 'node:http'
import type { Socket } from 'node:net'
import { Duplex } from 'node:stream'

type Done = (error?: Error | null) => void

/**
 * One end of a connection that behaves as TCP does: what was written is read before the end, even after a close.
 * Node's duplexPair does not, and what it does on a close differs between versions.
 */
class MemorySocket extends Duplex {
  peer!: MemorySocket
  remoteAddress = '127.0.0.1'
  readonly remoteFamily = 'IPv4'
  readonly localAddress = '127.0.0.1'
  /** The peer's write, held until this end is read. */
  #held: Done | undefined
  #hasEnd = false

  override _read (): void {
    this.#release()
  }

  override _write (chunk: Buffer, _encoding: BufferEncoding, done: Done): void {
    // Later, so that neither end's HTTP parser runs inside the other's.
    process.nextTick(() => {
      if (this.peer.destroyed) return this.#discard(done)
      this.peer.#held = done
      if (chunk.length === 0 || this.peer.push(chunk)) this.peer.#release()
    })
  }

  override _final (done: Done): void {
    this.peer.#takeEnd()
    done()
  }

  override _destroy (error: Error | null, done: Done): void {
    process.nextTick(() => this.peer.#takeEnd())
    this.#release()
    done(error)
  }

  setTimeout (): this { return this }
  setNoDelay (): this { return this }
  setKeepAlive (): this { return this }
  ref (): this { return this }
  unref (): this { return this }
  resetAndDestroy (): this { return this.destroy() }

  /** With no error, which an app that has no listener for it would turn into the gateway's crash. */
  #discard (done: Done): void {
    setImmediate(() => {
      done()
      if (this.readableEnded) this.destroy()
    })
  }

  #release (): void {
    const done = this.#held
    this.#held = undefined
    done?.()
  }

  #takeEnd (): void {
    if (!this.#hasEnd) this.push(null)
    this.#hasEnd = true
  }
}

/** A connection to a server that has no port. Injecting would rewire prototypes that every Express app in the process shares. */
export function connectInMemory (server: Server): Socket {
  const [ours, theirs] = [new MemorySocket(), new MemorySocket()]
  ours.peer = theirs
  theirs.peer = ours
  server.emit('connection', theirs)
  return ours as unknown as Socket
}
