import { setImmediate as nextTurn } from 'node:timers/promises'

const SLICE_MS = 5

/** Like `map`, but live traffic gets a turn every few milliseconds, however many rules there are. */
export async function mapInSlices<T, R> (items: Iterable<T>, work: (item: T) => R): Promise<R[]> {
  const results: R[] = []
  let sliceEnds = performance.now() + SLICE_MS
  for (const item of items) {
    results.push(work(item))
    if (performance.now() < sliceEnds) continue
    await nextTurn()
    sliceEnds = performance.now() + SLICE_MS
  }
  return results
}
