import { once } from 'node:events'
import type { Server, ServerResponse } from 'node:http'
import net, { type Socket } from 'node:net'

/** How long a client that has stopped sending is still owed an answer. */
const HALF_CLOSE_MS = 500
/** How long a drain waits for a request that is already on its way down an idle connection. */
const LINGER_MS = 500
/** How long a drain waits for streams and tunnels, which may never end and whose clients reconnect. */
const OPEN_ENDED_MS = 5000
const SWEEP_MS = 50

const LATEST = Symbol('latest response')

type Tracked = Socket & { [LATEST]?: ServerResponse }

/** Calls back when a response is finished or its client is gone. It may call twice. */
export function onClientGone (res: ServerResponse, listener: () => void): void {
  res.on('close', listener)
  if (res.socket !== null) return
  // A pipelined response hears nothing of its connection until its turn comes.
  const socket = res.req.socket.setMaxListeners(0).on('close', listener)
  res.once('socket', () => socket.off('close', listener))
}

/** The client connections of one server, from accept to drain. */
export class Connections {
  #draining = false
  readonly #server: Server
  readonly #all = new Set<Socket>()
  readonly #tunnels = new WeakSet<Socket>()
  readonly #eventStreams = new WeakMap<Socket, ServerResponse>()

  constructor (server: Server) {
    this.#server = server
    // Express answers `printf ... | nc` before it sees the half-close. Our answer comes later, and must still go out.
    Object.assign(server, { httpAllowHalfOpen: true })
    server.on('connection', (socket: Socket) => {
      if (this.#all.has(socket)) return
      this.#all.add(socket)
      socket.on('close', () => this.#all.delete(socket)).on('end', () => this.#closeOnceQuiet(socket))
    })
  }

  noteRequest (res: ServerResponse): void {
    (res.req.socket as Tracked)[LATEST] = res
  }

  /** Only a connection's latest response may close it, or the answers pipelined behind would be lost. */
  closeAfterIfDraining (res: ServerResponse): void {
    if (this.#draining && (res.req.socket as Tracked)[LATEST] === res) res.shouldKeepAlive = false
  }

  markOpenEnded (socket: Socket, res: ServerResponse, kind: 'events' | 'tunnel'): void {
    if (kind === 'tunnel') this.#tunnels.add(socket)
    else this.#eventStreams.set(socket, res)
  }

  /** Stops accepting, lets requests finish for up to `limitMs`, then closes what is left. */
  async drain (limitMs: number): Promise<void> {
    this.#draining = true
    if (!this.#server.listening) return
    const started = performance.now()
    // http.Server's own close drops idle connections at once, and with them any request in transit.
    const closed = once(net.Server.prototype.close.call(this.#server), 'close')
    const sweeper = setInterval(() => this.#sweep(performance.now() - started, limitMs), SWEEP_MS)
    await closed.finally(() => clearInterval(sweeper))
  }

  #sweep (elapsed: number, limitMs: number): void {
    if (elapsed >= LINGER_MS) this.#server.closeIdleConnections()
    for (const socket of this.#all) {
      const neverSpoke = elapsed >= LINGER_MS && socket.bytesRead === 0
      const openEnded = this.#tunnels.has(socket) || this.#eventStreams.get(socket)?.writableEnded === false
      if (elapsed >= limitMs || neverSpoke || (openEnded && elapsed >= OPEN_ENDED_MS)) socket.destroy()
    }
  }

  /** A half-close looks just like a client that left, so the wait lasts only while the answer makes progress. */
  #closeOnceQuiet (socket: Socket): void {
    if (socket.writableEnded || this.#tunnels.has(socket)) return
    if (this.#eventStreams.get(socket)?.writableEnded === false) {
      socket.destroy()
      return
    }
    const written = socket.bytesWritten
    setTimeout(() => {
      if (socket.destroyed || this.#tunnels.has(socket)) return
      if (socket.bytesWritten === written && socket.writableLength === 0) socket.destroy()
      else this.#closeOnceQuiet(socket)
    }, HALF_CLOSE_MS).unref()
  }
}
