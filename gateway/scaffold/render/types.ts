import type { Schema } from '../model.js'
import { block, comment, literal, propertyName, quote } from './code.js'

/** A type, and the operator at its top, which decides whether it needs brackets. */
interface Type { text: string, operator?: '|' | '&' }

const UNKNOWN: Type = { text: 'unknown' }

function join (types: Type[], operator: '|' | '&'): Type {
  if (operator === '|' && types.some(({ text }) => text === 'unknown')) return UNKNOWN
  const known = [...new Map(types.filter(({ text }) => text !== 'unknown').map((type) => [type.text, type])).values()]
  if (known.length <= 1) return known[0] ?? UNKNOWN
  return { operator, text: known.map((type) => operator === '&' && type.operator === '|' ? `(${type.text})` : type.text).join(` ${operator} `) }
}

/** Writes schemas as TypeScript types, and remembers which shared ones they name. */
export class TypeWriter {
  readonly used = new Set<string>()

  /** `schemas` and `others` are alternatives. */
  union (schemas: Schema[], others: string[] = []): string {
    return join([...schemas.map((schema) => this.#type(schema)), ...others.map((text) => ({ text }))], '|').text
  }

  declaration (name: string, schema: Schema): string {
    const { text, operator } = this.#type(schema)
    const isInterface = operator === undefined && text.startsWith('{')
    return comment([schema.description]) + (isInterface ? `export interface ${name} ${text}` : `export type ${name} = ${text}`)
  }

  /** `present` says that every field is there, whatever the schema requires. */
  fields (schema: Schema, present = false): string {
    return block(Object.entries(schema.properties ?? {}).map(([name, field]) => {
      const isThere = present || 'default' in field || (schema.required?.includes(name) === true && field.writeOnly !== true)
      return `${comment([field.description])}${name === 'new' ? quote(name) : propertyName(name)}${isThere ? '' : '?'}: ${this.union([field])}`
    }))
  }

  #type (schema: Schema): Type {
    if (schema.$ref !== undefined) {
      this.used.add(schema.$ref.slice(0, -1))
      return { text: schema.$ref.slice(0, -1) }
    }
    const composed = [...(schema.allOf ?? []).map((part) => this.#type(part)), join((schema.anyOf ?? []).map((part) => this.#type(part)), '|')]
    if (schema.type === 'object' && schema.properties === undefined && schema.allOf !== undefined) return join(composed, '&')
    const own = schema.enum?.map((value) => typeof value === 'number' && !Number.isFinite(value) ? 'number' : literal(value)) ??
      [schema.type ?? []].flat().map((type) => this.#plain(type, schema))
    return join([join(own.map((text) => ({ text })), '|'), ...composed], '&')
  }

  #plain (type: string, schema: Schema): string {
    if (type === 'array') {
      const item = this.union([schema.items ?? {}])
      return /^\w+$/.test(item) ? `${item}[]` : `Array<${item}>`
    }
    if (type !== 'object') return type === 'integer' ? 'number' : type
    if (schema.properties !== undefined) return this.fields(schema)
    return `{ [key: string]: ${typeof schema.additionalProperties === 'object' ? this.union([schema.additionalProperties]) : 'unknown'} }`
  }
}
