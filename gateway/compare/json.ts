/** An integer past 2^53 is a bigint, so that no digit is lost. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject
export interface JsonObject { [key: string]: Json }
export type JsonPath = ReadonlyArray<string | number>

/** Deeper documents are compared as text, which needs no recursion. */
const MAX_DEPTH = 200

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g
const BIG = '\0big:'

/** Undefined for text that is not JSON. Node 20's JSON.parse rounds big integers, so those travel through it as strings. */
export function parseJson (text: string): Json | undefined {
  try {
    const value: Json = JSON.parse(text)
    if (isTooDeep(value, 0)) return undefined
    if (!/\d{16}/.test(text)) return value
    const marked = text.replace(STRING_OR_NUMBER, (token) =>
      /^-?\d{16,400}$/.test(token) && !Number.isSafeInteger(Number(token)) ? JSON.stringify(BIG + token) : token)
    return JSON.parse(marked, reviveBig)
  } catch {
    return undefined
  }
}

function reviveBig (_key: string, node: unknown): unknown {
  return typeof node === 'string' && node.startsWith(BIG) ? BigInt(node.slice(BIG.length)) : node
}

/** Any value as JSON.stringify would see it, with its bigints kept. Throws for one that contains itself. */
export function toJson (value: unknown): Json {
  return JSON.parse(JSON.stringify(value, (_key, node) => typeof node === 'bigint' ? BIG + node : node), reviveBig)
}

function isTooDeep (value: Json, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false
  return depth >= MAX_DEPTH || Object.values(value).some((child) => isTooDeep(child, depth + 1))
}

export function isObject (value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function typeOf (value: Json): string {
  return value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value === 'bigint' ? 'number' : typeof value
}

export function member (object: JsonObject, key: string): Json | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined
}

/** Compact JSON. With `sortKeys`, equal values give equal text. */
export function writeJson (value: Json, sortKeys = false): string {
  if (typeof value === 'bigint') return String(value)
  if (Array.isArray(value)) return `[${value.map((item) => writeJson(item, sortKeys)).join(',')}]`
  if (!isObject(value)) return JSON.stringify(value)
  const keys = sortKeys ? Object.keys(value).sort() : Object.keys(value)
  return `{${keys.map((key) => `${JSON.stringify(key)}:${writeJson(value[key]!, sortKeys)}`).join(',')}}`
}

export function pathText (path: JsonPath): string {
  return `$${path.map((step) => typeof step === 'string' && /^[A-Za-z_$][\w$]*$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`).join('')}`
}

/** Every value under a key of this name, at any depth. */
export function * valuesUnder (value: Json | undefined, key: string): Generator<Json> {
  if (typeof value !== 'object' || value === null) return
  for (const [name, child] of Object.entries(value)) {
    if (name === key) yield child
    yield * valuesUnder(child, key)
  }
}
