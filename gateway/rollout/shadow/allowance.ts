/** A token bucket that may go into debt, since work that has begun is finished. */
export class Allowance {
  #balance: number | undefined
  #at = 0

  /** Whether anything is left, given a refill of `perSecond` and room for `burst`. */
  isOpen (perSecond: number, burst: number, now: number): boolean {
    this.#balance = Math.min(burst, (this.#balance ?? burst) + (now - this.#at) / 1000 * perSecond)
    this.#at = now
    return this.#balance > 0
  }

  spend (amount: number): void {
    this.#balance = (this.#balance ?? 0) - amount
  }
}
