const FLOOR_MS = 1 / 16
const STEPS_PER_DOUBLING = 4
/** Up to about four minutes. The last bucket takes all beyond. */
const BUCKETS = 22 * STEPS_PER_DOUBLING + 2

const upperBound = (bucket: number): number => FLOOR_MS * 2 ** (bucket / STEPS_PER_DOUBLING)

export const bucketOf = (ms: number): number => ms <= FLOOR_MS ? 0 : Math.min(BUCKETS - 1, Math.ceil(Math.log2(ms / FLOOR_MS) * STEPS_PER_DOUBLING))

/** Latencies in buckets that each span 19%, so a percentile is right to within about 10%. */
export class Histogram {
  count = 0
  sum = 0
  readonly #buckets: number[] = new Array(BUCKETS).fill(0)

  add (ms: number, bucket = bucketOf(ms)): void {
    this.count++
    this.sum += ms
    this.#buckets[bucket]!++
  }

  merge (other: Histogram): this {
    this.count += other.count
    this.sum += other.sum
    other.#buckets.forEach((count, bucket) => { this.#buckets[bucket]! += count })
    return this
  }

  /** Null when there is nothing to measure. */
  percentile (percent: number): number | null {
    let rank = this.count * percent / 100
    const bucket = this.#buckets.findIndex((count) => count > 0 && (rank -= count) <= 0)
    return bucket === -1 ? null : Number(upperBound(bucket - 0.5).toPrecision(3))
  }

  /** Exact where `ms` is a power of two. */
  countUpTo (ms: number): number {
    return this.#buckets.slice(0, bucketOf(ms) + 1).reduce((total, count) => total + count, 0)
  }
}
