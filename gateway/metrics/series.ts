import { Histogram } from './histogram.js'

export const SLOT_MS = 10_000
/** Five minutes of trend. */
const SLOTS = 30
/** Percentiles cover the last minute. */
const SLOTS_WITH_LATENCY = 6

export interface TrendPoint { at: number, requests: number, errors: number, p50: number | null, p99: number | null }

interface Slot extends TrendPoint { latency: Histogram | undefined }

/** The requests of one rule on one upstream. */
export class Series {
  /** By the status's first digit. A client that left first counts under 0. */
  readonly byClass: number[] = new Array(10).fill(0)
  errors = 0
  lastAt: number | undefined
  /** Of the slots that have closed; `latency` adds the open one. */
  readonly #earlier = new Histogram()
  #slots: Slot[] = []
  #open: Slot | undefined

  add (statusClass: number, isError: boolean, ms: number, now: number): void {
    const slot = this.#open !== undefined && now < this.#open.at + SLOT_MS ? this.#open : this.#openSlot(now)
    this.byClass[statusClass]!++
    this.lastAt = now
    slot.requests++
    slot.latency!.add(ms)
    if (!isError) return
    this.errors++
    slot.errors++
  }

  /** Since the start. */
  latency (): Histogram {
    return new Histogram().merge(this.#earlier).merge(this.#open?.latency ?? new Histogram())
  }

  recentLatency (now: number): Histogram {
    const recent = this.#slots.filter(({ at }) => at > now - SLOTS_WITH_LATENCY * SLOT_MS)
    return recent.reduce((all, { latency }) => latency === undefined ? all : all.merge(latency), new Histogram())
  }

  /** Oldest first, with a point for every slot, the one still open included. */
  trend (now: number): TrendPoint[] {
    const slots = new Map(this.#slots.map((slot) => [slot.at, slot]))
    return Array.from({ length: SLOTS }, (_, index) => {
      const at = startOfSlot(now) - (SLOTS - 1 - index) * SLOT_MS
      const slot = slots.get(at)
      if (slot !== undefined && slot === this.#open) summarise(slot)
      return { at, requests: slot?.requests ?? 0, errors: slot?.errors ?? 0, p50: slot?.p50 ?? null, p99: slot?.p99 ?? null }
    })
  }

  #openSlot (now: number): Slot {
    if (this.#open !== undefined) this.#earlier.merge(summarise(this.#open))
    this.#open = { at: startOfSlot(now), requests: 0, errors: 0, p50: null, p99: null, latency: new Histogram() }
    this.#slots = [...this.#slots, this.#open].slice(-SLOTS)
    const aged = this.#slots.at(-SLOTS_WITH_LATENCY - 1)
    if (aged !== undefined) aged.latency = undefined
    return this.#open
  }
}

const startOfSlot = (now: number): number => now - now % SLOT_MS

function summarise (slot: Slot): Histogram {
  slot.p50 = slot.latency!.percentile(50)
  slot.p99 = slot.latency!.percentile(99)
  return slot.latency!
}
