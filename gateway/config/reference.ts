import { z } from 'zod'
import { configSchema } from './schema.js'

type Schema = z.core.JSONSchema.JSONSchema

const FROM_ENVIRONMENT = { type: 'string', pattern: '\\$\\{' } as const

function inputSchema (): Schema {
  return z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' })
}

/** The JSON Schema for editors. Any single value may be a reference to the environment. */
export function editorSchema (): Schema {
  const text = JSON.stringify({ title: 'Crossfade config', ...inputSchema() })
  return JSON.parse(text, (_key, node) => {
    const isNarrow = ['number', 'integer', 'boolean'].includes(node?.type) || (node?.type === 'string' && (node.enum ?? node.pattern ?? node.minLength))
    if (!isNarrow) return node
    const { description, default: fallback, ...rest } = node
    return { description, default: fallback, anyOf: [rest, FROM_ENVIRONMENT] }
  })
}

/** Every described key, as a Markdown table. */
export function referenceTable (): string {
  return ['| Key | Default | Meaning |', '|---|---|---|', ...rowsOf(inputSchema(), '')].join('\n')
}

function * rowsOf (schema: Schema, key: string): Generator<string> {
  if (schema.description !== undefined) {
    const fallback = schema.default === undefined ? '' : `\`${typeof schema.default === 'string' ? schema.default : JSON.stringify(schema.default)}\``
    yield `| \`${key}\` | ${fallback} | ${schema.description} |`
  }
  const isMap = (node: unknown): node is Schema => typeof node === 'object' && node !== null && !Array.isArray(node)
  for (const branch of schema.anyOf ?? []) yield * rowsOf(branch, key)
  if (isMap(schema.items)) yield * rowsOf(schema.items, `${key}[]`)
  if (isMap(schema.additionalProperties)) return yield * rowsOf(schema.additionalProperties, `${key}.NAME`)
  for (const [name, child] of Object.entries(schema.properties ?? {})) {
    if (isMap(child)) yield * rowsOf(child, key === '' ? name : `${key}.${name}`)
  }
}
