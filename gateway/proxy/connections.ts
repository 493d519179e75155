import cluster from 'node:cluster'
import { once } from 'node:events'
import type { Server, ServerResponse } from 'node:http'
import net, { type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Logger } from 'pino'
import type { Config } from '../config/schema.js'
import { Overflow } from './overflow.js'
import { Stalls } from './stalls.js'

/** How long a client that has stopped sending is still owed an answer. */
const HALF_CLOSE_MS = 500
/** How long a drain waits for a request that is already on its way down an idle connection. */
const LINGER_MS = 500
/** How long a drain waits for streams and tunnels, which may never end and whose clients reconnect. */
const OPEN_ENDED_MS = 5000
/** Workers share a port, which is open until the last stops accepting. A client sent away before that would come back to be reset. */
const OTHER_WORKERS_MS = 1000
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

  constructor (server: Server, limits: Config['limits'], log: Logger) {
    this.#server = server
    // Express answers `printf ... | nc` before it sees the half-close. Our answer comes later, and must still go out.
    Object.assign(server, { httpAllowHalfOpen: true })
    const overflow = new Overflow(limits.connections, log)
    // Node's parser must not see a connection that is turned away, or its request would run.
    const parsers = server.listeners('connection')
    server.removeAllListeners('connection').on('connection', (socket: Socket) => {
      const isNew = !this.#all.has(socket)
      if (isNew && this.#all.size >= limits.connections) return overflow.turnAway(socket)
      for (const parse of parsers) parse.call(server, socket)
      if (!isNew) return
      this.#all.add(socket)
      socket.on('close', () => this.#all.delete(socket)).on('end', () => this.#closeOnceQuiet(socket))
    })
    if (limits.stallTimeout > 0) server.once('listening', () => this.#watchStalls(new Stalls(limits.stallTimeout, log)))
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
    if (!this.#server.listening) return
    // http.Server's own close drops idle connections at once, and with them any request in transit.
    const closed = once(net.Server.prototype.close.call(this.#server), 'close')
    const delay = cluster.isWorker ? Math.min(OTHER_WORKERS_MS, limitMs / 2) : 0
    if (delay > 0) await Promise.race([closed, sleep(delay)])
    this.#draining = true
    const started = performance.now()
    const sweeper = setInterval(() => this.#sweep(performance.now() - started, limitMs - delay), SWEEP_MS)
    await closed.finally(() => clearInterval(sweeper))
  }

  #watchStalls (stalls: Stalls): void {
    const timer = setInterval(() => {
      for (const socket of this.#all) {
        if (!this.#tunnels.has(socket)) stalls.check(socket, (socket as Tracked)[LATEST], this.#carriesEvents(socket))
      }
      stalls.report()
    }, stalls.checkEveryMs).unref()
    this.#server.once('close', () => clearInterval(timer))
  }

  #carriesEvents (socket: Socket): boolean {
    return this.#eventStreams.get(socket)?.writableEnded === false
  }

  #sweep (elapsed: number, limitMs: number): void {
    if (elapsed >= LINGER_MS) this.#server.closeIdleConnections()
    for (const socket of this.#all) {
      const neverSpoke = elapsed >= LINGER_MS && socket.bytesRead === 0
      const openEnded = this.#tunnels.has(socket) || this.#carriesEvents(socket)
      if (elapsed >= limitMs || neverSpoke || (openEnded && elapsed >= OPEN_ENDED_MS)) socket.destroy()
    }
  }

  /** A half-close looks just like a client that left, so the wait lasts only while the answer makes progress. */
  #closeOnceQuiet (socket: Socket): void {
    if (socket.writableEnded || this.#tunnels.has(socket)) return
    if (this.#carriesEvents(socket)) {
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
