import { setTimeout as sleep } from 'node:timers/promises'

/** Bounds how many tasks talk to the apps at once. A task that only waits lends its place to the next. */
export class Slots {
  readonly #waiting: Array<() => void> = []
  #free: number

  constructor (width: number) {
    this.#free = width
  }

  /** Starts the tasks in order. After a failure none is started, and those under way are waited for. */
  async all (tasks: Array<() => Promise<void>>): Promise<void> {
    const running: Array<Promise<unknown>> = []
    const failures: unknown[] = []
    for (const task of tasks) {
      await this.#take()
      if (failures.length > 0) {
        this.#give()
        break
      }
      running.push(task().catch((error: unknown) => failures.push(error)).finally(() => this.#give()))
    }
    await Promise.all(running)
    if (failures.length > 0) throw failures[0]
  }

  /** Only for a task that `all` started. */
  async pause (milliseconds: number): Promise<void> {
    this.#give()
    await sleep(Math.max(0, milliseconds))
    await this.#take()
  }

  async #take (): Promise<void> {
    if (this.#free > 0) this.#free--
    else await new Promise<void>((resolve) => this.#waiting.push(resolve))
  }

  #give (): void {
    const next = this.#waiting.shift()
    if (next === undefined) this.#free++
    else next()
  }
}
