import { parseDocument } from '../files/document.js'
import { readText } from '../files/text.js'

export type Json = Record<string, unknown>

const MAX_BYTES = 64 * 2 ** 20

export function isObject (value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** The value if it is a map, else an empty one: published documents often stray from the specification. */
export function objectOf (value: unknown): Json {
  return isObject(value) ? value : {}
}

export function listOf (value: unknown): unknown[] {
  return Array.isArray(value) ? value : []
}

export async function readData (file: string): Promise<unknown> {
  const text = await readText(file, { maxBytes: MAX_BYTES })
  try {
    // Many times faster than the YAML parser.
    return JSON.parse(text)
  } catch {
    return parseDocument(text, file).toValue()
  }
}

/** A scalar as it is written, and a map or list as JSON. */
export function textOf (value: unknown): string {
  return typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? '')
}
