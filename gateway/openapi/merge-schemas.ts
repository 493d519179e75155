import { SCHEMAS } from './bundle.js'
import { isObject, type Json, listOf, objectOf } from './data.js'

const ONE_OR_MANY = /^(items|prefixItems|additionalProperties|unevaluatedProperties|unevaluatedItems|propertyNames|contains|not|if|then|else|allOf|anyOf|oneOf|contentSchema)$/
const BY_NAME = /^(properties|patternProperties|dependentSchemas|\$defs|definitions)$/
const NAMED_PARTS = /^(responses|headers|content|encoding|callbacks|links)$/

export type Rename = (name: string) => string

export function mapValues (value: unknown, change: (item: unknown, key: string) => unknown): Json {
  return Object.fromEntries(Object.entries(objectOf(value)).map(([key, item]) => [key, change(item, key)]))
}

/** A schema as OpenAPI 3.1 writes it, with its references renamed. */
export function rewriteSchema (value: unknown, rename: Rename): unknown {
  if (Array.isArray(value)) return value.map((item) => rewriteSchema(item, rename))
  if (!isObject(value)) return value
  // An `$id` would change what the references inside it mean.
  const { nullable, $id, ...schema } = mapValues(value, (item, key) => {
    if (key === '$ref' && typeof item === 'string') return SCHEMAS + rename(item.slice(SCHEMAS.length))
    if (BY_NAME.test(key)) return mapValues(item, (child) => rewriteSchema(child, rename))
    return ONE_OR_MANY.test(key) ? rewriteSchema(item, rename) : item
  })
  if (isObject(value.discriminator)) schema.discriminator = rewriteDiscriminator(value, rename)
  for (const [inclusive, exclusive] of [['minimum', 'exclusiveMinimum'], ['maximum', 'exclusiveMaximum']] as const) {
    if (typeof schema[exclusive] !== 'boolean') continue
    if (schema[exclusive] && inclusive in schema) {
      schema[exclusive] = schema[inclusive]
      delete schema[inclusive]
    } else {
      delete schema[exclusive]
    }
  }
  if (nullable !== true) return schema
  return schema.type === undefined ? { anyOf: [schema, { type: 'null' }] } : { ...schema, type: [...new Set([schema.type, 'null'].flat())] }
}

/** Without a mapping the value on the wire is the schema's name, so a renamed alternative needs one. */
function rewriteDiscriminator ({ discriminator, oneOf, anyOf }: Json, rename: Rename): Json {
  const stated = mapValues(objectOf(discriminator).mapping, (target) => String(target).replace(/^.*\//, ''))
  const implied = listOf(oneOf ?? anyOf).map((option) => String(objectOf(option).$ref).slice(SCHEMAS.length))
    .filter((name) => rename(name) !== name && !Object.values(stated).includes(name))
  const mapping = mapValues({ ...Object.fromEntries(implied.map((name) => [name, name])), ...stated }, (name) => SCHEMAS + rename(String(name)))
  return { ...objectOf(discriminator), ...Object.keys(mapping).length > 0 && { mapping } }
}

/** An operation or a part of one, with its schemas and security schemes renamed, and with no server of its own. */
export function rewritePart (value: unknown, names: { schemas: Rename, securitySchemes: Rename }): unknown {
  if (Array.isArray(value)) return value.map((item) => rewritePart(item, names))
  if (!isObject(value)) return value
  const { servers, server, ...part } = value
  return mapValues(part, (item, key) => {
    if (key === 'schema') return rewriteSchema(item, names.schemas)
    if (key === 'security') return listOf(item).map((choice) => Object.fromEntries(Object.entries(objectOf(choice)).map(([name, scopes]) => [names.securitySchemes(name), scopes])))
    if (NAMED_PARTS.test(key)) return mapValues(item, (child) => rewritePart(child, names))
    return /^(examples?|x-.*)$/.test(key) ? item : rewritePart(item, names)
  })
}
