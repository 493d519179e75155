import { type Json, parseJson, writeJson } from '../compare/json.js'
import type { Capture } from './case.js'
import { cookiePair, cookieValue } from './cookie-jar.js'

export interface Answer {
  status: number
  headers: Record<string, string | string[] | undefined>
  /** Already decompressed. */
  body: Buffer
}

/** A captured value as text, and as JSON of the type that it came with. */
export interface Captured { text: string, json: string }

export function headerValues ({ headers }: Pick<Answer, 'headers'>, name: string): string[] {
  return Object.entries(headers).flatMap(([key, value]) => key.toLowerCase() === name.toLowerCase() ? value ?? [] : [])
}

/** Undefined for anything but JSON. Integers keep every digit. */
export function jsonOf (text: string): unknown {
  return parseJson(text.replace(/^\uFEFF/, ''))
}

export function isContainer (value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null
}

export function capture (wanted: Capture, answer: Answer): Captured | undefined {
  const value = find(wanted, answer)
  if (value === undefined || value === null) return undefined
  const json = writeJson(value as Json)
  return { text: typeof value === 'string' ? value : json, json }
}

function find (wanted: Capture, answer: Answer): unknown {
  switch (wanted.from) {
    case 'json': return wanted.path.reduce(child, jsonOf(answer.body.toString()))
    case 'key': return shallowest(jsonOf(answer.body.toString()), wanted.key)
    case 'header': return headerValues(answer, wanted.header)[0]
    case 'cookie': {
      const pair = headerValues(answer, 'set-cookie').map((line) => cookiePair(line.split(';', 1)[0]!)).findLast(([name]) => name === wanted.cookie)
      return pair === undefined ? undefined : cookieValue(pair[1])
    }
    case 'pattern': {
      const text = wanted.header === undefined ? answer.body.toString() : headerValues(answer, wanted.header).join('\n')
      const match = new RegExp(wanted.pattern).exec(text)
      return match?.[1] ?? match?.[0]
    }
  }
}

function child (value: unknown, key: string | number): unknown {
  if (Array.isArray(value) && typeof key === 'number') return value.at(key)
  return isContainer(value) && Object.hasOwn(value, key) ? value[key] : undefined
}

/** Breadth first, so that a post's `id` wins over its author's. */
function shallowest (root: unknown, key: string): unknown {
  for (let level = [root].filter(isContainer); level.length > 0; level = level.flatMap((node) => Object.values(node)).filter(isContainer)) {
    const holder = level.find((node) => Object.hasOwn(node, key) && node[key] !== null)
    if (holder !== undefined) return holder[key]
  }
  return undefined
}
