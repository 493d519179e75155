import { SCHEMAS } from '../openapi/bundle.js'
import { isObject, type Json, listOf, objectOf } from '../openapi/data.js'
import { flatten } from '../openapi/sample.js'
import type { Spec } from '../openapi/spec.js'
import type { Schema } from './model.js'

const TYPES = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null']
const STRING_FORMATS = ['date', 'time', 'date-time', 'duration', 'uri', 'uri-reference', 'email', 'hostname', 'ipv4', 'ipv6', 'uuid', 'byte']
const COUNTS = ['minLength', 'maxLength', 'minItems', 'maxItems', 'minProperties', 'maxProperties']
const BOUNDS = [['minimum', 'exclusiveMinimum'], ['maximum', 'exclusiveMaximum']] as const
const UNENFORCED = ['not', 'if', 'contains', 'propertyNames', 'patternProperties', 'prefixItems', 'dependencies', 'dependentRequired', 'dependentSchemas', 'unevaluatedProperties', 'unevaluatedItems']
const MAX_INLINED = 3

const isEmpty = (schema: Json): boolean => Object.keys(schema).every((key) => key === 'description')
const targetOf = ({ $ref }: Json): string | undefined => typeof $ref === 'string' ? $ref.slice(SCHEMAS.length) : undefined

export function typesOf (schema: Json): string[] {
  const stated = [...new Set([schema.type].flat())].filter((type) => TYPES.includes(type as string)) as string[]
  if (schema.type !== undefined) return stated
  return Object.keys(objectOf(schema.properties)).length > 0 || isObject(schema.additionalProperties) ? ['object'] : isObject(schema.items) ? ['array'] : []
}

/** Rewrites OpenAPI's schemas for Fastify. Where the two differ, the result accepts more and never less. */
export class SchemaConverter {
  /** Constraints that were left out. */
  readonly unenforced = new Set<string>()
  readonly #spec: Spec
  readonly #names: Map<string, string>

  constructor (spec: Spec, names: Map<string, string>) {
    this.#spec = spec
    this.#names = names
  }

  named (name: string): Schema {
    const schema = this.convert(this.#spec.components.schemas[name], [name])
    return schema.$ref === undefined ? schema : { allOf: [schema] }
  }

  /** `within` are the named schemas that already apply to this same value, and `readOnly` the fields that they call so. */
  convert (value: unknown, within: string[] = [], readOnly: string[] = []): Schema {
    const given = objectOf(value)
    const serverSet = [...readOnly, ...this.#readOnlyIn(given)]
    const convertAll = (list: unknown): Schema[] => listOf(list).map((item) => this.convert(item, within, serverSet))
    const own = { ...this.#scalar(given), ...this.#object(given, serverSet), ...this.#array(given) }
    // Coercion and discriminators both let a valid value fit two branches, which `oneOf` would refuse.
    const choices = [given.oneOf, given.anyOf].map(convertAll).filter((list) => list.length > 0 && !list.some(isEmpty))
    const all = [this.#reference(given, within), ...convertAll(given.allOf), ...choices.map((anyOf): Schema => ({ anyOf }))].filter((part) => !isEmpty(part))
    for (const keyword of UNENFORCED) if (keyword in given) this.unenforced.add(keyword)

    const joined = all.length === 0 ? own : all.length === 1 && isEmpty(own) ? all[0]! : { ...own, allOf: all }
    return {
      ...typeof given.description === 'string' && { description: given.description },
      ...given.nullable === true ? orNull(joined) : joined,
      ...given.readOnly === true && { readOnly: true },
      ...given.writeOnly === true && { writeOnly: true }
    }
  }

  #reference (given: Json, within: string[]): Schema {
    const target = targetOf(given)
    if (target === undefined || !this.#names.has(target)) return {}
    if (within.length === 0 || !this.#leadsTo(target, within)) return { $ref: `${this.#names.get(target)}#` }
    // A parent that lists its children, which extend it in turn: as references, validation would never end.
    return within.includes(target) || within.length >= MAX_INLINED ? {} : this.convert(this.#spec.components.schemas[target], [...within, target])
  }

  #leadsTo (start: string, goals: string[]): boolean {
    const reached = new Set([start])
    const visit = (value: unknown): void => {
      const schema = objectOf(value)
      const target = targetOf(schema)
      if (target !== undefined) reached.add(target)
      for (const list of [schema.allOf, schema.oneOf, schema.anyOf]) listOf(list).forEach(visit)
    }
    for (const name of reached) visit(this.#spec.components.schemas[name])
    return goals.some((goal) => reached.has(goal))
  }

  #readOnlyIn (given: Json): string[] {
    if (given.required === undefined && given.allOf === undefined) return []
    const properties = { ...objectOf(flatten(given, this.#spec).properties), ...objectOf(given.properties) }
    return Object.keys(properties).filter((name) => flatten(properties[name], this.#spec).readOnly === true)
  }

  #scalar (given: Json): Schema {
    const types = typesOf(given)
    const schema: Schema = types.length === 0 ? {} : { type: types.length === 1 ? types[0] : types }
    const values = [...new Set('const' in given ? [given.const] : listOf(given.enum))]
    if (values.some((value) => typeof value === 'object' && value !== null)) this.unenforced.add('an enum of objects')
    else if (values.length > 0) schema.enum = schema.type === 'string' ? [...new Set(values.map((value) => value === null ? null : String(value)))] : values
    if (types.includes('string') && STRING_FORMATS.includes(given.format as string)) schema.format = given.format
    if (typeof given.pattern === 'string') {
      if (compiles(given.pattern)) schema.pattern = given.pattern
      else this.unenforced.add(`the pattern ${given.pattern}`)
    }
    for (const key of COUNTS) if (Number.isSafeInteger(given[key]) && Number(given[key]) >= 0) schema[key] = given[key]
    for (const [inclusive, exclusive] of BOUNDS) {
      if (Number.isFinite(given[inclusive])) schema[given[exclusive] === true ? exclusive : inclusive] = given[inclusive]
      if (Number.isFinite(given[exclusive])) schema[exclusive] = given[exclusive]
    }
    // In floating point, 0.07 is no multiple of 0.01.
    if (Number.isInteger(given.multipleOf) && Number(given.multipleOf) > 0) schema.multipleOf = given.multipleOf
    else if (given.multipleOf !== undefined) this.unenforced.add('a fractional multipleOf')
    return schema
  }

  #object (given: Json, readOnly: string[]): Schema {
    // Fastify refuses a body that has this key.
    const entries = Object.entries(objectOf(given.properties)).filter(([name]) => name !== '__proto__')
    const required = [...new Set(listOf(given.required))].filter((name) => typeof name === 'string').filter((name) => !readOnly.includes(name) && name !== '__proto__')
    const extra = given.patternProperties === undefined ? given.additionalProperties : true
    return {
      ...required.length > 0 && { required },
      ...entries.length > 0 && { properties: Object.fromEntries(entries.map(([name, schema]) => [name, this.convert(schema)])) },
      // Unless this is spelled out, the serializer drops every field that is not listed.
      ...typesOf(given).includes('object') && { additionalProperties: isObject(extra) && !isEmpty(extra) ? this.convert(extra) : extra !== false }
    }
  }

  #array (given: Json): Schema {
    return {
      ...isObject(given.items) && given.prefixItems === undefined && { items: this.convert(given.items) },
      ...given.uniqueItems === true && { uniqueItems: true }
    }
  }
}

function orNull (schema: Schema): Schema {
  if (isEmpty(schema)) return schema
  if (schema.type === undefined || schema.allOf !== undefined) return { anyOf: [{ type: 'null' }, schema] }
  return { ...schema, type: [...new Set([schema.type, 'null'].flat())], ...schema.enum !== undefined && { enum: [...new Set([...schema.enum, null])] } }
}

function compiles (pattern: string): boolean {
  try {
    return RegExp(pattern, 'u').unicode
  } catch {
    return false
  }
}

/** Whether fast-json-stringify writes every valid value of this schema with all its fields. */
export function serializesWhole (root: Schema, shared: Map<string, Schema>): boolean {
  const reached = new Set([root])
  for (const schema of reached) {
    const properties = Object.entries(schema.properties ?? {})
    const types = [schema.type ?? []].flat().filter((type) => type !== 'null')
    if (schema.allOf !== undefined || schema.anyOf !== undefined || schema.additionalProperties === false || schema.writeOnly === true || types.length > 1) return false
    // It would guess a type from the other keywords.
    if (types.length === 0 && schema.$ref === undefined && !isEmpty(schema)) return false
    if (properties.some(([name]) => name in Object.prototype || !/^[\w@. -]+$/.test(name)) || schema.required?.some((name) => schema.properties?.[name] === undefined)) return false
    const children = [shared.get(schema.$ref?.slice(0, -1) ?? ''), schema.items, schema.additionalProperties, ...properties.map(([, child]) => child)]
    for (const child of children) if (typeof child === 'object') reached.add(child)
  }
  return true
}
