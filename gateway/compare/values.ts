import { type Difference, MAX_DIFFERENCES, type Place } from './difference.js'
import { areFresh, type Freshness, pairKey } from './fresh.js'
import { type Json, writeJson } from './json.js'
import { claimsOf, fitsNoise, wordsOf } from './shapes.js'

export interface Context extends Freshness {
  /** The Host that each app was asked under, where they differ. Apps put it in links. */
  hosts?: { legacy: string, fastify: string }
}

/** Compares single values, and collects what one comparison finds. */
export class Tally {
  readonly differences: Difference[] = []
  /** Pairs of fresh values that were let pass, as `pairKey` writes them. */
  readonly fresh: string[] = []
  /** Places of ids that belong to a record inside another, such as a post's author. No write counted those up. */
  readonly references = new Set<string>()
  readonly #context: Context

  constructor (context: Context) {
    this.#context = context
  }

  get full (): boolean {
    return this.differences.length >= MAX_DIFFERENCES
  }

  add (place: Place, kind: Difference['kind'], legacy: Json | undefined, fastify: Json | undefined): void {
    if (!this.full) this.differences.push({ ...place, kind, legacy, fastify })
  }

  /** Reports a value that one side never has. Returns Express's samples if both sides have it. */
  presence<T> (place: Place, samples: Array<T | undefined>, candidate: T | undefined, show: (value: T) => Json): T[] | undefined {
    const present = samples.filter((sample) => sample !== undefined)
    if (candidate === undefined && present.length === samples.length) this.add(place, 'missing', show(present[0]!), undefined)
    if (candidate !== undefined && present.length === 0) this.add(place, 'extra', undefined, show(candidate))
    return candidate === undefined || present.length === 0 ? undefined : present
  }

  scalar (place: Place, samples: Json[], candidate: Json): void {
    const kind = samples.includes(candidate) ? undefined : this.mismatch(place, samples.map(String), String(candidate))
    if (kind !== undefined) this.add(place, kind, samples[0], candidate)
  }

  /** Word by word: what is stable on Express must be equal, and what varies must keep its shape. */
  mismatch (place: Place, samples: string[], given: string): 'value' | 'shape' | undefined {
    const { hosts } = this.#context
    const candidate = hosts === undefined || samples.includes(given) ? given : given.replaceAll(hosts.fastify, hosts.legacy)
    if (samples.includes(candidate)) return undefined
    const isStable = samples.every((sample) => sample === samples[0])
    const split = samples.map(wordsOf)
    const words = wordsOf(candidate)
    // Text whose very length in words varies is free text.
    if (split.some(({ length }) => length !== split[0]!.length)) return candidate === '' ? 'shape' : undefined
    if (words.length !== split[0]!.length) return isStable ? 'value' : 'shape'

    for (const [at, word] of words.entries()) {
      const column = split.map((sample) => sample[at]!)
      if (column.includes(word)) continue
      if (column.some((other) => other !== column[0])) {
        if (!fitsNoise(column, word)) return 'shape'
      } else if (!this.#isFresh(place, column[0]!, word)) return 'value'
    }
    return undefined
  }

  #isFresh (place: Place, legacy: string, fastify: string): boolean {
    const [ours, theirs] = [legacy.split('/'), fastify.split('/')]
    // In a path each segment stands alone, so `/users/7` may be `/users/9` but not `/people/9`.
    if (place.part !== 'cookie' && ours.length > 1 && ours.length === theirs.length && ours[0] === theirs[0]) {
      const segment = { ...place, name: 'location' }
      return ours.every((part, at) => part === theirs[at] || (/\d/.test(part) && this.#isFresh(segment, part, theirs[at]!)))
    }
    const isReference = this.references.has(place.where) && /^\d+$/.test(legacy)
    if (!areFresh(legacy, fastify, place, isReference ? { pairs: this.#context.pairs } : this.#context)) return false
    if (this.#context.write !== undefined && !this.#claimsAgree(place, legacy, fastify)) return false
    this.fresh.push(pairKey(legacy, fastify))
    return true
  }

  /** Every new JWT differs, but not in its role or lifetime. */
  #claimsAgree (place: Place, legacy: string, fastify: string): boolean {
    const theirs = claimsOf(fastify)
    return Object.entries(claimsOf(legacy) ?? {}).every(([claim, value]) => {
      const name = /^(sub|jti|sid|uid|user_?id)$/i.test(claim) ? 'id' : claim
      return this.mismatch({ ...place, name }, [writeJson(value, true)], writeJson(theirs?.[claim] ?? null, true)) === undefined
    })
  }
}
