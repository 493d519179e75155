import { isObject, type Json } from '../openapi/data.js'
import { routeShape } from '../traffic/shape.js'

const MAX_DEPTH = 20
const MAX_FIELDS = 200

function typeOf (value: unknown): string {
  return value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value
}

/** Keys such as ids and addresses are data, which must not end up in code. */
function isData (key: string): boolean {
  return key.length > 64 || routeShape(key) !== key
}

/** A schema that all the samples fit. It holds none of their values, and requires nothing: a recording shows only some of the cases. */
export function inferSchema (samples: unknown[], depth = 0): Json {
  const types = [...new Set(samples.map(typeOf))].sort()
  const [type, ...others] = types.filter((name) => name !== 'null')
  // With several types, Ajv would coerce one into another.
  if (type === undefined || others.length > 0 || depth > MAX_DEPTH) return {}
  const schema = { type: types.length === 1 ? type : [type, 'null'] }
  if (type === 'array') return { ...schema, items: inferSchema(samples.filter(Array.isArray).flat(), depth + 1) }
  if (type !== 'object') return schema

  const fields = new Map<string, unknown[]>()
  for (const [key, value] of samples.filter(isObject).flatMap(Object.entries)) {
    if (!fields.has(key)) fields.set(key, [])
    fields.get(key)!.push(value)
  }
  const named = fields.size > MAX_FIELDS ? [] : [...fields].filter(([key]) => !isData(key))
  return { ...schema, properties: Object.fromEntries(named.map(([key, values]) => [key, inferSchema(values, depth + 1)])) }
}
