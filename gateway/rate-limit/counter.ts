export interface Count { current: number, ttl: number }

/** Counts one request. It never waits for the network; a `current` of 0 lets the request pass. */
export type Hit = (key: string, window: number, max: number) => Count | Promise<Count>

export interface Window { count: number, endsAt: number }

/** Beyond this many clients, the tenth whose windows began first are forgotten. */
const MAX_CLIENTS = 100_000

/** Fixed windows, in this process. */
export class Windows {
  readonly #windows = new Map<string, Window>()

  /** The client's window, begun now if the last has ended. */
  of (key: string, length: number, now: number): Window {
    let window = this.#windows.get(key)
    if (window !== undefined && now < window.endsAt) return window
    this.#windows.delete(key)
    if (this.#windows.size >= MAX_CLIENTS) this.#forgetOldest()
    this.#windows.set(key, window = { count: 0, endsAt: now + length })
    return window
  }

  readonly hit = (key: string, length: number): Count => {
    const now = performance.now()
    const window = this.of(key, length, now)
    return { current: ++window.count, ttl: window.endsAt - now }
  }

  /** Many at once, since finding a map's first key walks over every deleted one. */
  #forgetOldest (): void {
    for (const key of this.#windows.keys()) {
      if (this.#windows.size <= MAX_CLIENTS * 0.9) return
      this.#windows.delete(key)
    }
  }
}
