import cluster, { type Worker } from 'node:cluster'
import { extname } from 'node:path'
import { fileURLToPath } from 'node:url'
import { CrossfadeError } from '../errors.js'
import { closeHandoffsOnExit } from './handoffs.js'
import type { Envelope, FromWorker, ToWorker } from './messages.js'

type Applied = Extract<FromWorker, { type: 'applied' }>

/** One worker, as the primary sees it. */
export class WorkerProcess {
  readonly exited: Promise<{ code: number | null, signal: string | null }>
  readonly #worker: Worker
  readonly #awaited: Array<(reply: Applied) => void> = []
  /** What waits for the worker's hello. */
  #early: ToWorker[] | undefined = []
  #isGone = false

  constructor (onMessage: (message: FromWorker, from: WorkerProcess) => void) {
    const ending = extname(import.meta.url)
    const execArgv = process.execArgv.filter((flag) => flag.startsWith('--max-'))
    cluster.setupPrimary({
      exec: fileURLToPath(new URL(`worker${ending}`, import.meta.url)),
      execArgv: ending === '.ts' ? [...execArgv, '--import', import.meta.resolve('tsx')] : execArgv,
      args: [],
      serialization: 'advanced'
    })
    this.#worker = cluster.fork()
    closeHandoffsOnExit(this.#worker)
    this.exited = new Promise((resolve) => {
      this.#worker.on('exit', (code, signal) => resolve({ code, signal }))
      // Without a pid it never started, and no exit will follow.
      this.#worker.on('error', () => this.pid === undefined && resolve({ code: null, signal: null }))
    })
    this.exited.then(() => {
      this.#isGone = true
      for (const settle of this.#awaited.splice(0)) settle({ type: 'applied' })
    })
    this.#worker.on('message', (envelope: Envelope<FromWorker>) => {
      const message = envelope?.crossfade
      if (message?.type === 'hello') this.#sendEarly()
      else if (message?.type === 'applied') this.#awaited.shift()?.(message)
      else if (message !== undefined) onMessage(message, this)
    })
  }

  get pid (): number | undefined {
    return this.#worker.process.pid
  }

  send (message: ToWorker): void {
    if (this.#early !== undefined) this.#early.push(message)
    else this.#worker.send({ crossfade: message } satisfies Envelope<ToWorker>, () => {})
  }

  /** Resolves to the URL after the first config, and to nothing after a later one or if the worker is gone. */
  async configure (message: Extract<ToWorker, { type: 'config' }>): Promise<string | undefined> {
    if (this.#isGone) return undefined
    this.send(message)
    const { url, error } = await new Promise<Applied>((resolve) => this.#awaited.push(resolve))
    if (error === undefined) return url
    const [what = '', ...next] = error.message.split('\n')
    throw new CrossfadeError(error.code, what, next.join('\n'))
  }

  kill (): void {
    this.#worker.process.kill('SIGKILL')
  }

  #sendEarly (): void {
    const early = this.#early ?? []
    this.#early = undefined
    for (const message of early) this.send(message)
  }
}
