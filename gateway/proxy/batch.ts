/**
 * Gathers what one turn of the event loop brings, and hands it over at the end of that turn. The same code then runs
 * for one request after another with warm caches, where system calls in between would make it several times dearer.
 */
export class Batch<T> {
  readonly #take: (items: T[]) => void
  #items: T[] = []

  constructor (take: (items: T[]) => void) {
    this.#take = take
  }

  add (item: T): void {
    if (this.#items.push(item) === 1) setImmediate(this.flush)
  }

  readonly flush = (): void => {
    const items = this.#items
    this.#items = []
    this.#take(items)
  }
}
