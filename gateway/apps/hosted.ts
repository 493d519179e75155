import { relative } from 'node:path'
import { CrossfadeError, messageOf } from '../errors.js'
import type { App } from './app.js'
import { BOOT_TIMEOUT_MS, withoutSecrets } from './child.js'
import { loadApp, resolveModule } from './load.js'

const STOP_SIGNALS = ['SIGTERM', 'SIGINT'] as const
const CLOSE_WITHIN_MS = 10_000

type SignalListener = (signal: NodeJS.Signals) => unknown

async function atMost<T> (ms: number, work: Promise<T>, late: () => T): Promise<T> {
  let timer: NodeJS.Timeout | undefined
  const limit = new Promise<void>((resolve) => { timer = setTimeout(resolve, ms) })
  return await Promise.race([work, limit.then(late)]).finally(() => clearTimeout(timer))
}

/** The apps that run inside the gateway. Node cannot unload a module, so each stays until the gateway stops. */
export class HostedApps {
  readonly #apps = new Map<string, App>()
  /** An app's own SIGTERM listener often exits the process, so it is held back until the drain is over. */
  readonly #stopListeners = new Map<SignalListener, NodeJS.Signals>()

  get (module: string): App {
    return this.#apps.get(module)!
  }

  async load (module: string): Promise<void> {
    if (this.#apps.has(module)) return
    const file = resolveModule(module)
    const before = new Set(STOP_SIGNALS.flatMap((signal) => process.listeners(signal)))
    try {
      this.#apps.set(module, await atMost(BOOT_TIMEOUT_MS, loadApp(file), () => {
        throw new Error(`it neither exported an app nor called listen() within ${BOOT_TIMEOUT_MS / 1000} seconds.`)
      }))
    } catch (error) {
      throw new CrossfadeError('CROSSFADE_APP', `Cannot load ${relative('', file)}: ${withoutSecrets(messageOf(error))}`,
        'Check that it starts by itself, and that it exports the app, a factory or a request handler, or calls listen().', { cause: error })
    } finally {
      this.#holdBackListeners(before)
    }
  }

  /** Runs every app's shutdown hooks, and returns what they threw. */
  async close (): Promise<unknown[]> {
    const closed = await atMost(CLOSE_WITHIN_MS, Promise.allSettled([...this.#apps.values()].map(async (app) => await app.close())), () => [])
    const told = await atMost(CLOSE_WITHIN_MS, Promise.allSettled([...this.#stopListeners].map(async ([listener, signal]) => await listener(signal))), () => [])
    return [...closed, ...told].flatMap((result) => result.status === 'rejected' ? [result.reason] : [])
  }

  #holdBackListeners (before: Set<SignalListener>): void {
    let stopSignal: NodeJS.Signals | undefined
    for (const signal of STOP_SIGNALS) {
      for (const listener of process.listeners(signal).filter((known) => !before.has(known))) {
        process.off(signal, listener)
        // An app that listens for both signals shuts down once.
        if ((stopSignal ??= signal) === signal) this.#stopListeners.set(listener, signal)
      }
    }
  }
}
