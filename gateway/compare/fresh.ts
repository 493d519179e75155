import type { Place } from './difference.js'
import { identifierShape, TIME_SLACK_MS, timeOf } from './shapes.js'

/** What is known of values that each app made for itself. */
export interface Freshness {
  /** When the first write ran. A time since then is each app's own; an older one is stored data. */
  since?: number
  /** Pairs that earlier writes showed to be the same thing, as `pairKey` writes them. */
  pairs?: ReadonlySet<string>
  /** Identifiers that Express has given in reads. A write that returns one did not make it. */
  stored?: ReadonlySet<string>
  /** Set for a write: the request's text. What the client sent is not fresh, and must come back equal. */
  write?: { sent: string, creates: boolean }
}

export const pairKey = (legacy: string, fastify: string): string => `${legacy}\n${fastify}`

const ID_NAME = /^(_?id|uuid|key|location|content-location)$|[a-z](Id|ID|_id|-id)$/
const OWN_ID_NAME = /^(_?id|insertId|insertedId|location|content-location)$/i
const MEASURE_NAME = /^(took|elapsed|latency|uptime|(response|processing|execution|query)[_-]?time)([_-]?(ms|millis|seconds))?$|^duration[_-]?ms$/i
const NUMBER = /^\d+(\.\d+)?(ms|s)?$/
const RANDOM_NAME = /token|secret|nonce|csrf|xsrf|session|salt|hash|slug|code$|ref(erence)?$|filename/i

/** Whether two words differ only because each app made its own. */
export function areFresh (legacy: string, fastify: string, place: Place, { since, pairs, stored, write }: Freshness): boolean {
  const isCounter = /^\d{1,9}$/.test(legacy)
  // Small numbers recur everywhere, so a known pair of them counts only where an id belongs.
  if (pairs?.has(pairKey(legacy, fastify)) && (!isCounter || ID_NAME.test(place.name))) return true
  if (write !== undefined && MEASURE_NAME.test(place.name) && NUMBER.test(legacy)) return NUMBER.test(fastify)
  if (write !== undefined && wasSent(legacy, write.sent)) return false

  const [ours, theirs] = [timeOf(legacy), timeOf(fastify)]
  if (ours !== undefined && theirs !== undefined && since !== undefined && ours.at >= since - 1000) {
    return ours.format === theirs.format && Math.abs(ours.at - theirs.at) < TIME_SLACK_MS
  }
  if (write === undefined || stored?.has(legacy) === true) return false
  // An update returns a record that was there before.
  if (!write.creates && /^_?id$/i.test(place.name)) return false
  if (isCounter) return write.creates && OWN_ID_NAME.test(place.name) && /^\d+$/.test(fastify)
  const shape = identifierShape(legacy)
  if (shape !== undefined) return shape === identifierShape(fastify)
  if (ours !== undefined || identifierShape(fastify)?.startsWith('hex') === false) return false
  if (isWording(legacy) && isWording(fastify)) return false
  const expected = place.part === 'cookie' || ID_NAME.test(place.name) || RANDOM_NAME.test(place.name)
  return looksRandom(legacy, expected) && looksRandom(fastify, expected) && (expected || legacy.length === fastify.length)
}

function wasSent (word: string, sent: string): boolean {
  return word.length >= 8 ? sent.includes(word) : sent.split(/[^\w-]+/).includes(word)
}

/** `NOT_FOUND`, `hello-world` and `invalidToken` were written by somebody, whatever name they stand under. */
function isWording (text: string): boolean {
  const parts = text.split(/[-_./]|(?<=[a-z]{2})(?=[A-Z][a-z])/)
  return parts.every((part) => /^([A-Z]?[a-z]*|[A-Z]+)$/.test(part) && !/[^aeiouy]{5}/i.test(part))
}

/** Where a name promises a generated value, little proof is needed. Elsewhere it must look nothing like a word. */
function looksRandom (word: string, expected: boolean): boolean {
  if (expected) return word.length >= 6
  return word.length >= 16 && (word.match(/[a-z][A-Z\d]|\d[a-zA-Z]/g)?.length ?? 0) >= 3
}
