import { isObject, type JsonObject, parseJson } from './json.js'

const UUID = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/i
const ISO_TIME = /\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?/
const HTTP_TIME = /[A-Z][a-z]{2}, \d\d [A-Z][a-z]{2} \d{4} \d\d:\d\d:\d\d GMT/
export const JWT = /eyJ[\w-]+\.[\w-]+\.[\w-]*/

const whole = (pattern: RegExp): RegExp => new RegExp(`^(?:${pattern.source})$`, pattern.flags)
const [IS_UUID, IS_ISO_TIME, IS_HTTP_TIME, IS_JWT] = [whole(UUID), whole(ISO_TIME), whole(HTTP_TIME), whole(JWT)]

/** A word keeps the punctuation of base64 and of paths, so that random tokens split alike every time. */
const WORD = new RegExp(`${ISO_TIME.source}|${HTTP_TIME.source}|[\\w+/=.%$~-]+|[^\\w+/=.%$~-]+`, 'g')

export function wordsOf (text: string): string[] {
  return text.match(WORD) ?? []
}

/** Clocks and round trips explain this much between two times; a wrong zone or unit does not. */
export const TIME_SLACK_MS = 120_000

export interface Time { at: number, format: string }

/** Numbers count as times only from 2001 to 2286, where seconds have 10 digits and milliseconds 13. */
export function timeOf (word: string): Time | undefined {
  if (IS_ISO_TIME.test(word)) return { at: Date.parse(word), format: word.replace(/\d/g, '0') }
  if (IS_HTTP_TIME.test(word)) return { at: Date.parse(word), format: 'http' }
  if (/^\d{10}(\.\d+)?$/.test(word)) return { at: Number(word) * 1000, format: 'seconds' }
  if (/^\d{13}(\.\d+)?$/.test(word)) return { at: Number(word), format: 'milliseconds' }
  return undefined
}

/** The form of a generated identifier, for a word that has one. */
export function identifierShape (word: string): string | undefined {
  if (IS_UUID.test(word)) return 'uuid'
  if (IS_JWT.test(word)) return `jwt ${Object.keys(claimsOf(word) ?? {}).sort().join()}`
  if (UUID.test(word)) return word.replace(new RegExp(UUID, 'gi'), '<uuid>')
  if (/^[0-9a-f]{16,}$/i.test(word)) return `hex ${word.length}`
  return undefined
}

const IDENTIFIER = new RegExp(`${UUID.source}|\\b[0-9a-f]{16,64}\\b`, 'gi')

export function identifiersIn (text: string): string[] {
  return text.match(IDENTIFIER) ?? []
}

/** Undefined for a word that is no JWT. */
export function claimsOf (word: string): JsonObject | undefined {
  const claims = IS_JWT.test(word) ? parseJson(Buffer.from(word.split('.')[1]!, 'base64url').toString()) : undefined
  return isObject(claims) ? claims : undefined
}

/** What a word might keep while its value changes. A trait that all of Express's samples share is asked of Fastify too. */
const TRAITS: Array<(word: string) => string | undefined> = [
  identifierShape,
  (word) => /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?([a-z%]{0,2})$/.exec(word)?.[1],
  (word) => /^\d/.test(word) && !/\D/.test(word.replace('.', '')) ? undefined : timeOf(word)?.format,
  (word) => /^s(%3A|:)/.exec(word)?.[0],
  (word) => /^\/.*\//.exec(word)?.[0],
  (word) => word.length >= 16 ? 'long' : undefined
]

/** Whether `candidate` could be one more value of a word that varies as `samples` do. */
export function fitsNoise (samples: string[], candidate: string): boolean {
  for (const trait of TRAITS) {
    const shared = trait(samples[0]!)
    if (shared === undefined || samples.some((sample) => trait(sample) !== shared)) continue
    // A random length can fall either side of any line, so only a far shorter word fails this one.
    if (shared === 'long' ? candidate.length < 8 : trait(candidate) !== shared) return false
  }
  return fitsClock(samples.map(timeOf), timeOf(candidate))
}

/** Samples that sit close together in time come from a clock, so the candidate must be near them too. */
function fitsClock (samples: Array<Time | undefined>, candidate: Time | undefined): boolean {
  const times = samples.map((time) => time?.at ?? NaN)
  const [first, last] = [Math.min(...times), Math.max(...times)]
  if (!(last - first < TIME_SLACK_MS)) return true
  if (samples.every((time) => time!.format === samples[0]!.format) && candidate?.format !== samples[0]!.format) return false
  return candidate !== undefined && candidate.at > first - TIME_SLACK_MS && candidate.at < last + TIME_SLACK_MS
}
