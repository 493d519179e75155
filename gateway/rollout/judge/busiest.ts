const SLOTS = 4
const HALVE_EVERY = 128

/** The client behind most of some recent events, found in constant space (Misra and Gries). */
export class Busiest {
  readonly #clients: number[] = new Array(SLOTS).fill(NaN)
  readonly #counts: number[] = new Array(SLOTS).fill(0)
  #total = 0
  #crowding = 0
  #top = 0

  add (client: number): void {
    const counts = this.#counts
    let slot = this.#clients.indexOf(client)
    if (slot === -1) slot = counts.indexOf(0)
    if (slot === -1) {
      for (let i = 0; i < SLOTS; i++) counts[i]!--
      this.#crowding++
    } else {
      this.#clients[slot] = client
      if (++counts[slot]! > counts[this.#top]!) this.#top = slot
    }
    if (++this.#total < HALVE_EVERY) return
    for (let i = 0; i < SLOTS; i++) counts[i]! >>= 1
    this.#total >>= 1
    this.#crowding >>= 1
  }

  /** Whether this client has more of the events than any other, and more than one. */
  leads (client: number): boolean {
    return this.#clients[this.#top] === client && this.#counts[this.#top]! > 1
  }

  /** Whether this client outweighs a crowd of others. */
  dominates (client: number): boolean {
    return this.#crowding > 0 && this.leads(client) && this.#counts[this.#top]! > this.#total / 5
  }
}
