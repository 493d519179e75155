import { setTimeout as sleep } from 'node:timers/promises'
import type { Logger } from 'pino'
import { codeOf } from '../errors.js'
import { describePosition } from '../routing/position.js'
import type { Change } from '../state/schema.js'

const MAX_QUEUED = 1000
const TIMEOUT_MS = 5000
const RETRY_AFTER_MS = [0, 1000, 5000]

export function describeChange ({ rule, action, from, to, by, reason }: Change): string {
  const what = action === 'move' || action === 'rollback' ? `${describePosition(from)} → ${describePosition(to)}` : action
  return `${rule}: ${what}, by ${by}${reason === '' ? '' : `: ${reason}`}`
}

/** Posts changes one at a time, in order. Its URL often holds a token, so it is never logged. */
export class Webhook {
  readonly #log: Logger
  readonly #stop = new AbortController()
  #queue = Promise.resolve()
  #queued = 0

  constructor (log: Logger) {
    this.#log = log
  }

  send (url: string | undefined, change: Change): void {
    if (url === undefined) return
    if (this.#queued >= MAX_QUEUED) return this.#log.warn({ rule: change.rule }, 'webhook dropped: too many are waiting')
    this.#queued++
    this.#queue = this.#queue.then(async () => await this.#deliver(new URL(url), change)).finally(() => this.#queued--)
  }

  /** Gives what is queued a moment to go out. */
  async close (): Promise<void> {
    const timer = setTimeout(() => this.#stop.abort(), 1000)
    await this.#queue
    clearTimeout(timer)
  }

  async #deliver (url: URL, change: Change): Promise<void> {
    // Chat services show `text`, and would read angle brackets in a route as a mention or a link.
    const text = describeChange(change).replace(/[<>@]/g, (character) => encodeURIComponent(character))
    const body = JSON.stringify({ ...change, at: new Date(change.at).toISOString(), text })
    const headers: Record<string, string> = { 'content-type': 'application/json' }
    if (url.username !== '') headers.authorization = `Basic ${Buffer.from(unescape(`${url.username}:${url.password}`), 'latin1').toString('base64')}`
    url.username = url.password = ''

    let problem: string | number | undefined
    for (const delay of RETRY_AFTER_MS) {
      try {
        await sleep(delay, undefined, { signal: this.#stop.signal })
        const signal = AbortSignal.any([this.#stop.signal, AbortSignal.timeout(TIMEOUT_MS)])
        const response = await fetch(url, { method: 'POST', headers, body, signal, redirect: 'manual' })
        await response.body?.cancel()
        if (response.ok) return
        problem = response.status
      } catch (error) {
        problem = codeOf((error as Error).cause) ?? (error as Error).name
      }
    }
    this.#log.warn({ rule: change.rule, problem }, 'webhook failed')
  }
}
