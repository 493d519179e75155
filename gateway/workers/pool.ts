import cluster from 'node:cluster'
import { once } from 'node:events'
import net from 'node:net'
import type { Logger } from 'pino'
import type { Config } from '../config/schema.js'
import type { DataPlane, DataPlaneOptions } from '../data-plane.js'
import { CrossfadeError, messageOf } from '../errors.js'
import type { FromWorker, Positions, Report } from './messages.js'
import { WorkerProcess } from './worker-process.js'

/** A worker that keeps failing is replaced ever more slowly, up to this. */
const MAX_BACKOFF_MS = 10_000
const HEALTHY_AFTER_MS = 10_000
/** After `timeouts.drain`, for the apps' shutdown hooks. */
const EXIT_WITHIN_MS = 25_000

/** Every worker, a replacement too, must get the same port. */
async function fixedPort ({ host, port }: Config['listen']): Promise<number> {
  if (port !== 0) return port
  const server = net.createServer()
  // An address that cannot be used is reported by the workers, with the usual advice.
  if (!await once(server.listen(0, host), 'listening').then(() => true, () => false)) return 0
  const chosen = (server.address() as net.AddressInfo).port
  await once(server.close(), 'close')
  return chosen
}

/** Carries traffic in worker processes. They report to this one, which alone keeps stages, evidence, metrics and rate limits. */
export class WorkerPool implements DataPlane {
  readonly #options: DataPlaneOptions
  /** The workers have applied the log level already. */
  readonly #relay: Logger
  readonly #workers = new Set<WorkerProcess>()
  readonly #fixed: Pick<Config, 'listen' | 'limits'>
  #config: Config
  #isOpen = false
  #isAnnouncing = false

  constructor (config: Config, options: DataPlaneOptions) {
    if (!cluster.isPrimary) {
      throw new CrossfadeError('CROSSFADE_CONFIG', '`workers` cannot be used in a process that is itself a cluster worker.', 'Run the gateway in fork mode, or set `workers: 1`.')
    }
    this.#config = config
    this.#fixed = { listen: config.listen, limits: config.limits }
    this.#options = options
    this.#relay = options.log.child({}, { level: 'trace' })
  }

  async listen (): Promise<string> {
    this.#fixed.listen = { ...this.#fixed.listen, port: await fixedPort(this.#fixed.listen) }
    this.#isOpen = true
    try {
      return (await Promise.all(Array.from({ length: this.#config.workers }, async () => await this.#start(0))))[0]!
    } catch (error) {
      this.#isOpen = false
      for (const worker of this.#workers) worker.kill()
      throw error
    }
  }

  async apply (next: Config): Promise<void> {
    const previous = this.#config
    const failure = (await this.#configureAll(next)).find((result) => result.status === 'rejected')
    if (failure === undefined) return
    await this.#configureAll(previous)
    throw failure.reason
  }

  /** Tells the workers where the rules stand, once for all the changes of this tick. */
  positionsChanged (): void {
    if (this.#isAnnouncing) return
    this.#isAnnouncing = true
    queueMicrotask(() => {
      this.#isAnnouncing = false
      const positions = this.#positions()
      for (const worker of this.#workers) worker.send({ type: 'positions', positions })
    })
  }

  async close (): Promise<void> {
    this.#isOpen = false
    const workers = [...this.#workers]
    for (const worker of workers) worker.send({ type: 'drain' })
    const timer = setTimeout(() => workers.forEach((worker) => worker.kill()), Math.min(2 ** 31 - 1, this.#config.timeouts.drain + EXIT_WITHIN_MS))
    await Promise.all(workers.map(async ({ exited }) => await exited))
    clearTimeout(timer)
  }

  async #configureAll (config: Config): Promise<Array<PromiseSettledResult<unknown>>> {
    this.#config = config
    return await Promise.allSettled([...this.#workers].map(async (worker) => await this.#configure(worker)))
  }

  async #configure (worker: WorkerProcess): Promise<string | undefined> {
    return await worker.configure({ type: 'config', config: { ...this.#config, ...this.#fixed }, positions: this.#positions(), level: this.#options.log.level })
  }

  #positions (): Positions {
    return new Map(this.#config.routes.flatMap((rule) => {
      const position = this.#options.positionOf(rule)
      return position === rule ? [] : [[rule.name, { stage: position.stage, percent: position.percent, writePercent: position.writePercent }]]
    }))
  }

  async #start (backoff: number): Promise<string> {
    const { log } = this.#options
    const started = performance.now()
    const worker = new WorkerProcess((message, from) => this.#onMessage(message, from))
    this.#workers.add(worker)
    worker.exited.then((exit) => {
      this.#workers.delete(worker)
      if (!this.#isOpen) return
      const delay = performance.now() - started > HEALTHY_AFTER_MS ? 0 : backoff
      log.error({ worker: worker.pid, ...exit }, 'a worker stopped, and is being replaced')
      setTimeout(() => this.#replace(Math.min(MAX_BACKOFF_MS, 2 * delay + 100)), delay)
    })
    const url = await this.#configure(worker).catch((error: unknown) => {
      worker.kill()
      throw error
    })
    if (url === undefined) throw new CrossfadeError('CROSSFADE_APP', 'A worker stopped while it was starting.', 'See what it printed above.')
    log.info({ worker: worker.pid }, 'worker ready')
    return url
  }

  #replace (backoff: number): void {
    if (this.#isOpen) this.#start(backoff).catch((error: unknown) => this.#options.log.error({ problem: messageOf(error) }, 'a worker could not start'))
  }

  #onMessage (message: FromWorker, worker: WorkerProcess): void {
    if (message.type === 'report') this.#takeReport(message.report)
    if (message.type !== 'hit') return
    Promise.resolve(this.#options.hit(message.key, message.window, message.max)).then((count) => worker.send({ type: 'count', id: message.id, count }))
  }

  #takeReport ({ observations, comparisons, logs }: Report): void {
    const { sink } = this.#options
    for (const observation of observations) sink.observe(observation)
    for (const comparison of comparisons) sink.shadowed(comparison)
    for (const line of logs) {
      const { level, time, hostname, pid, msg, ...fields } = JSON.parse(line)
      this.#relay[this.#relay.levels.labels[level] as 'info']({ ...fields, worker: pid }, msg)
    }
  }
}
