import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'

const COLLECT_EVERY_BYTES = 4 * 2 ** 20
/** A read this large means that more is waiting. Smaller ones come with enough other garbage to bring a collection about. */
export const BULK_BYTES = 32 * 1024

type Collect = (options: { type: 'minor' }) => void

let collect: Collect | undefined
let streamed = 0

function exposeCollector (): Collect {
  if (globalThis.gc !== undefined) return globalThis.gc as Collect
  setFlagsFromString('--expose-gc')
  const found: Collect | undefined = runInNewContext('globalThis.gc')
  setFlagsFromString('--no-expose-gc')
  return found ?? (() => {})
}

/**
 * Node allocates a buffer outside the heap for every read, and V8 sees no reason to collect until some 64 MB of dead
 * ones have piled up. A minor collection now and then keeps a large transfer's memory flat.
 */
export function noteStreamed (bytes: number): void {
  if (bytes < BULK_BYTES || (streamed += bytes) < COLLECT_EVERY_BYTES) return
  streamed = 0
  ;(collect ??= exposeCollector())({ type: 'minor' })
}
