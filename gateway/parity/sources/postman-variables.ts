import { randomInt, randomUUID } from 'node:crypto'
import { isObject, type Json, listOf, textOf } from '../../openapi/data.js'
import { PLACEHOLDER } from '../template.js'

const MAX_NESTING = 10
const MAX_GROWTH = 2 ** 22

const word = (): string => Array.from({ length: 8 }, () => String.fromCharCode(randomInt(97, 123))).join('')

const DYNAMIC: Array<[RegExp, () => string]> = [
  [/^\$(guid|randomUUID)$/, randomUUID],
  [/^\$timestamp$/, () => String(Math.floor(Date.now() / 1000))],
  [/^\$(isoTimestamp|randomDateRecent)$/, () => new Date().toISOString()],
  [/^\$random(Int|Price)$/, () => String(randomInt(1001))],
  [/^\$randomBoolean$/, () => String(randomInt(2) === 1)],
  [/^\$randomAlphaNumeric$/, () => randomInt(36).toString(36)],
  [/^\$random(Example)?Email$/, () => `${word()}@example.com`],
  [/^\$randomUrl$/, () => `https://${word()}.example`],
  [/^\$randomPhoneNumber$/, () => `202-555-01${randomInt(10, 100)}`],
  [/^\$random(\w*Name|Password|Words?|Lorem\w+|City|Country|Color|Product|JobTitle|StreetAddress|Noun|Verb|Adjective|Phrase)$/, word]
]

export function enabled (list: unknown): Json[] {
  return listOf(list).filter(isObject).filter((item) => item.disabled !== true && item.enabled !== false)
}

/** The entries of a list of variables. Exports leave secrets empty, so an empty one counts as not set. */
export function variablesOf (list: unknown): Array<[string, string]> {
  return enabled(list).map(({ key, id, value }): [string, string] => [textOf(key ?? id), textOf(value)]).filter(([, value]) => value !== '')
}

/** Fills in variables as Postman does: as plain text, and inside each other. A dynamic one is drawn here, so both apps get the same value. */
export function expand (text: string, valueOf: (name: string) => string | undefined): string {
  let room = MAX_GROWTH
  const fill = (part: string, depth: number): string => part.replace(PLACEHOLDER, (whole, _typed, name: string) => {
    const value = valueOf(name) ?? DYNAMIC.find(([pattern]) => pattern.test(name))?.[1]()
    if (value === undefined || depth >= MAX_NESTING) return whole
    room -= value.length + 1
    return room < 0 ? whole : fill(value, depth + 1)
  })
  return fill(text, 0)
}
