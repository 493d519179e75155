import type { Socket } from 'node:net'
import type { Logger } from 'pino'
import { answerAndClose } from './refusals.js'

/** A refusal holds a file descriptor until its client has read it. Beyond this many at once, connections are just closed. */
const MAX_REFUSING = 1000
const LOG_EVERY_MS = 1000

/** The connections beyond `limits.connections`. */
export class Overflow {
  readonly #limit: number
  readonly #log: Logger
  #refusing = 0
  #unlogged = 0
  #pause: NodeJS.Timeout | undefined

  constructor (limit: number, log: Logger) {
    this.#limit = limit
    this.#log = log
  }

  turnAway (socket: Socket): void {
    this.#unlogged++
    if (this.#pause === undefined) this.#report()
    if (this.#refusing >= MAX_REFUSING) {
      socket.destroy()
      return
    }
    this.#refusing++
    socket.on('error', () => {}).on('close', () => this.#refusing--).resume()
    answerAndClose(socket, 503, 'The gateway has too many open connections. The request was not delivered.', ['Retry-After', '1'])
  }

  #report (): void {
    this.#pause = undefined
    if (this.#unlogged === 0) return
    this.#log.warn({ refused: this.#unlogged, limit: this.#limit }, 'connections were refused (limits.connections)')
    this.#unlogged = 0
    this.#pause = setTimeout(() => this.#report(), LOG_EVERY_MS).unref()
  }
}
