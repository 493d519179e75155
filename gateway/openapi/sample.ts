import { sample } from 'openapi-sampler'
import { SCHEMAS } from './bundle.js'
import { isObject, type Json, listOf, objectOf } from './data.js'
import { textMatching } from './pattern.js'
import type { Spec } from './spec.js'

const MAX_NODES = 2000
const MAX_DEPTH = 20
const OPTIONAL_DEPTH = 3
const MAX_LENGTH = 1000
/** Generators write a pattern beside these, and the format's own sample is the likelier to meet both. */
const STRICT_FORMAT = /^(date|date-time|time|email|uuid|ipv4|ipv6)$/

/** A schema with its reference, its `allOf` and its first alternative merged in. `seen` gathers the references followed. */
export function flatten (value: unknown, spec: Spec, seen = new Set<string>()): Json {
  const { $ref, allOf, oneOf, anyOf, ...own } = objectOf(value)
  const parts = [...listOf(allOf), [...listOf(oneOf), ...listOf(anyOf)].find((option) => objectOf(option).type !== 'null')]
  parts.push(tagOf(objectOf(own.discriminator), objectOf(parts.at(-1)).$ref))
  if (typeof $ref === 'string' && !seen.has($ref)) {
    seen.add($ref)
    parts.unshift(spec.components.schemas[$ref.slice(SCHEMAS.length)])
  }
  return [...parts.filter(isObject).map((part) => flatten(part, spec, seen)), own].reduce((merged, part) => {
    const properties = { ...objectOf(merged.properties) }
    for (const [name, schema] of Object.entries(objectOf(part.properties))) properties[name] = Object.hasOwn(properties, name) ? { allOf: [properties[name], schema] } : schema
    return { ...merged, ...part, properties, required: [...listOf(merged.required), ...listOf(part.required)] }
  }, {})
}

/** A schema that makes the discriminating field name the chosen alternative. */
function tagOf ({ propertyName, mapping }: Json, chosen: unknown): Json | undefined {
  if (typeof propertyName !== 'string' || typeof chosen !== 'string') return undefined
  const name = chosen.slice(SCHEMAS.length)
  const mapped = Object.entries(objectOf(mapping)).find(([, target]) => target === chosen || target === name)?.[0]
  return { required: [propertyName], properties: { [propertyName]: mapped === undefined ? { default: name } : { const: mapped } } }
}

/** The value that the author wrote for a flattened schema, if any. */
export function statedValue (schema: Json): unknown {
  const allowed = listOf(schema.enum)
  return [schema.const, schema.example, listOf(schema.examples)[0], schema.default, ...allowed]
    .find((value) => value !== undefined && value !== null && (allowed.length === 0 || allowed.includes(value)))
}

/** A request value for a schema, the same on every run. The library makes only the strings without a pattern: its numbers ignore `multipleOf`, and it has no size limit. */
export function sampleOf (root: unknown, spec: Spec): unknown {
  let budget = MAX_NODES

  /** `variant` tells apart the items of a list that must be unique. */
  function make (given: unknown, depth: number, variant: number): unknown {
    if (--budget < 0 || depth > MAX_DEPTH) return undefined
    const schema = flatten(given, spec)
    const stated = variant === 0 ? statedValue(schema) : listOf(schema.enum)[variant]
    if (stated !== undefined) return stated
    switch (typeOf(schema)) {
      case 'object': return Object.fromEntries(fieldsOf(schema, depth).map(([name, field]) => [name, make(field, depth + 1, variant)]))
      case 'array': {
        const tuple = listOf(schema.prefixItems ?? schema.items)
        const least = Math.max(numberOf(schema.minItems) ?? 0, tuple.length, depth > OPTIONAL_DEPTH ? 0 : 1)
        const length = Math.min(least, numberOf(schema.maxItems) ?? MAX_LENGTH, MAX_LENGTH)
        return Array.from({ length }, (_item, index) => make(tuple[index] ?? schema.items, depth + 1, schema.uniqueItems === true ? index : 0))
      }
      case 'integer': case 'number': return sampleNumber(schema, variant)
      case 'boolean': return variant === 0
      case 'null': return null
      default: return sampleString(schema, variant)
    }
  }

  /** Optional fields stop at a small depth, which is what ends a cycle. */
  function fieldsOf (schema: Json, depth: number): Array<[string, unknown]> {
    const properties = objectOf(schema.properties)
    const required = listOf(schema.required).map(String)
    const optional = depth < OPTIONAL_DEPTH && budget > MAX_NODES / 2 ? Object.keys(properties) : []
    return [...new Set([...required, ...optional])]
      .filter((name) => flatten(properties[name], spec).readOnly !== true)
      .slice(0, numberOf(schema.maxProperties))
      .map((name) => [name, properties[name] ?? schema.additionalProperties])
  }

  return make(root, 0, 0)
}

function numberOf (value: unknown): number | undefined {
  return typeof value === 'number' ? value : undefined
}

function typeOf (schema: Json): unknown {
  const types = [schema.type ?? []].flat()
  if (types.length > 0) return types.find((type) => type !== 'null') ?? 'null'
  if (Object.keys(objectOf(schema.properties)).length > 0 || listOf(schema.required).length > 0 || 'additionalProperties' in schema) return 'object'
  if ('items' in schema) return 'array'
  return 'minimum' in schema || 'maximum' in schema ? 'number' : 'string'
}

/** As near to 1 as the schema allows, since 1 is the id most likely to exist. */
function sampleNumber (schema: Json, variant: number): number {
  const step = numberOf(schema.multipleOf) || 1
  const above = numberOf(schema.exclusiveMinimum === true ? schema.minimum : schema.exclusiveMinimum) ?? -Infinity
  const below = numberOf(schema.exclusiveMaximum === true ? schema.maximum : schema.exclusiveMaximum) ?? Infinity
  const minimum = Math.max(numberOf(schema.minimum) ?? above, above)
  const maximum = Math.min(numberOf(schema.maximum) ?? below, below)
  const first = Math.max(Math.ceil(minimum / step), Math.floor(above / step) + 1)
  const last = Math.min(Math.floor(maximum / step), Math.ceil(below / step) - 1)
  if (first > last) return (minimum + maximum) / 2
  return Number((Math.min(Math.max(first, Math.ceil(1 / step)) + variant, last) * step).toPrecision(15))
}

function sampleString (schema: Json, variant: number): string {
  if (schema.format === 'byte') return 'c3RyaW5n'
  const minLength = Math.min(numberOf(schema.minLength) ?? 0, MAX_LENGTH)
  const format = typeof schema.format === 'string' ? schema.format.replace(/^url$/, 'uri') : undefined
  const matching = typeof schema.pattern === 'string' ? textMatching(schema.pattern, minLength) : undefined
  if (matching !== undefined && !STRICT_FORMAT.test(format ?? '')) return matching
  const lengths = /date|time/.test(format ?? '') ? {} : { minLength, maxLength: numberOf(schema.maxLength) }
  const text = String(sample({ type: 'string', format, ...lengths }))
  return variant === 0 || format !== undefined ? text : text.slice(0, -String(variant).length) + variant
}
