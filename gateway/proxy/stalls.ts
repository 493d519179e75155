import type { ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import type { Logger } from 'pino'
import { lastAnswer } from './refusals.js'

type WithHandle = Socket & { _handle?: { bytesWritten: number, writeQueueSize: number } | null }

/** Grows with each byte that the client sends or takes, even within one large write. */
function bytesMoved (socket: WithHandle): number {
  return socket.bytesRead + (socket._handle?.bytesWritten ?? 0) - (socket._handle?.writeQueueSize ?? 0)
}

/** Whether the next byte of the request's body is up to the client alone. */
function owesBody (res: ServerResponse & { _sent100?: boolean }): boolean {
  const { req } = res
  if (req.complete) return false
  const appIsBehind = req.readableLength > 0
  const awaitsEarlierResponse = res.socket === null && !res.writableFinished
  const awaitsContinue = req.headers.expect !== undefined && res._sent100 !== true && !req.readableDidRead
  return !appIsBehind && !awaitsEarlierResponse && !awaitsContinue
}

/** Cuts clients that make no progress. It compares the sockets' own counters now and then, so a request pays nothing. */
export class Stalls {
  readonly checkEveryMs: number
  readonly #limitMs: number
  readonly #log: Logger
  readonly #awaited = new WeakMap<Socket, { moved: number, since: number }>()
  #cut = { senders: 0, readers: 0 }

  constructor (limitMs: number, log: Logger) {
    this.checkEveryMs = Math.min(5000, Math.max(50, limitMs / 4))
    this.#limitMs = limitMs
    this.#log = log
  }

  check (socket: Socket, latest: ServerResponse | undefined, carriesEvents: boolean): void {
    if (latest === undefined || socket.destroyed) return
    const isUnread = socket.writableLength > 0
    if (!isUnread && (carriesEvents || !owesBody(latest))) {
      this.#awaited.delete(socket)
      return
    }
    if (!this.#isOverdue(socket)) return
    this.#cut[isUnread ? 'readers' : 'senders']++
    // Only a reset cannot be taken for the end of a response, and it frees what the kernel holds.
    if (isUnread || latest.headersSent) {
      socket.resetAndDestroy()
      return
    }
    socket.write(lastAnswer(408, `None of the request's body came for ${this.#limitMs} ms.`))
    // At once: the rest of the body must not complete a write that the client was told has failed.
    socket.destroy()
  }

  /** One line for all that were cut since the last. */
  report (): void {
    if (this.#cut.senders + this.#cut.readers === 0) return
    this.#log.warn({ ...this.#cut, ms: this.#limitMs }, 'stalled clients were cut (limits.stallTimeout)')
    this.#cut = { senders: 0, readers: 0 }
  }

  #isOverdue (socket: Socket): boolean {
    const moved = bytesMoved(socket)
    const last = this.#awaited.get(socket)
    if (last?.moved === moved) return performance.now() - last.since >= this.#limitMs
    this.#awaited.set(socket, { moved, since: performance.now() })
    return false
  }
}
