import { type Json, listOf, objectOf } from '../openapi/data.js'
import { flatten } from '../openapi/sample.js'
import type { Operation, Parameter, Spec } from '../openapi/spec.js'
import type { Contract, Part, Schema } from './model.js'
import { type SchemaConverter, typesOf } from './schema.js'
import type { RouteUrl } from './url.js'

export const FORM = 'application/x-www-form-urlencoded'

const SEPARATORS = new Map([['spaceDelimited', ' '], ['pipeDelimited', '|']])
/** OpenAPI says to ignore these as parameters. */
const IGNORED_HEADERS = ['accept', 'content-type', 'authorization']

export const isJson = (type: string): boolean => /[/+]json$/.test(type)
export const essenceOf = (type: string): string => type.split(';')[0]!.trim().toLowerCase()

interface Context { spec: Spec, converter: SchemaConverter }

/** What one operation takes and gives, in Fastify's terms. */
export function contractOf (operation: Operation, url: RouteUrl, context: Context): Contract {
  const { definition } = operation
  const security = listOf(definition.security ?? context.spec.security)
    .map((choice) => Object.fromEntries(Object.entries(objectOf(choice)).map(([scheme, scopes]) => [scheme, listOf(scopes).map(String)])))
  const contract: Contract = { parts: {}, lists: {}, remarks: [], security, ...resultsOf(objectOf(definition.responses), context) }

  for (const [name, original] of url.parameters) {
    const declared = operation.parameters.find((parameter) => parameter.in === 'path' && parameter.name === original)
    addParameter(contract, 'params', name, { name, in: 'path', schema: { type: 'string' }, ...declared, required: false }, context)
  }
  if (url.url.endsWith('*')) addParameter(contract, 'params', '*', { name: '*', in: 'path', schema: { type: 'string' } }, context)
  for (const parameter of operation.parameters.filter(({ name }) => name !== '__proto__')) {
    const lowerCase = parameter.name.toLowerCase()
    if (parameter.in === 'query') addParameter(contract, 'querystring', parameter.name, parameter, context)
    if (parameter.in === 'header' && !IGNORED_HEADERS.includes(lowerCase)) addParameter(contract, 'headers', lowerCase, parameter, context)
    if (parameter.in === 'cookie') contract.remarks.push(`The cookie ${parameter.name} is not validated. Read it with @fastify/cookie.`)
  }
  if (!['GET', 'HEAD', 'TRACE'].includes(operation.method)) addBody(contract, objectOf(definition.requestBody), context)
  return contract
}

function addParameter (contract: Contract, part: Part, name: string, parameter: Parameter, { spec, converter }: Context): void {
  const flat = flatten(parameter.schema, spec)
  const types = typesOf(flat)
  const style = String(parameter.style ?? (part === 'querystring' ? 'form' : 'simple'))
  const hasObjects = [...types, ...typesOf(flatten(flat.items, spec))].includes('object')
  const encoded = hasObjects || parameter.content !== undefined || ['label', 'matrix', 'deepObject'].includes(style)
  // Such a value is spread over keys with other names.
  const spread = part === 'querystring' && (hasObjects || style === 'deepObject')
  const converted = encoded || parameter.allowEmptyValue === true ? {} : { ...converter.convert(parameter.schema), ...defaultOf(flat, part) }
  if (encoded) contract.remarks.push(`The parameter ${parameter.name} (${parameter.content === undefined ? `style ${style}` : 'a media type'}) arrives undecoded and is not validated.`)
  else if (types.includes('array') && (part !== 'querystring' || !(parameter.explode ?? style === 'form'))) {
    contract.lists[part] = { ...contract.lists[part], [name]: SEPARATORS.get(style) ?? ',' }
  }

  const schema = contract.parts[part] ??= { type: 'object', properties: {} }
  schema.properties![name] = { ...typeof parameter.description === 'string' && { description: parameter.description }, ...converted }
  if (parameter.required === true && !spread) schema.required = [...new Set([...schema.required ?? [], name])]
}

/** Ajv validates a default once it has filled it in, so one that breaks its own schema would fail a valid request. */
function defaultOf (schema: Json, part: Part): Schema {
  const value = schema.default
  if (part === 'params' || !typesOf(schema).includes(Number.isInteger(value) && schema.type === 'integer' ? 'integer' : typeof value) || typeof value === 'object') return {}
  const outside = Number(value) < Number(schema.minimum) || Number(value) > Number(schema.maximum)
  const unchecked = typeof value === 'string' ? ['pattern', 'format', 'minLength', 'maxLength'] : ['exclusiveMinimum', 'exclusiveMaximum', 'multipleOf']
  return outside || unchecked.some((key) => key in schema) || !listOf(schema.enum ?? [value]).includes(value) ? {} : { default: value }
}

function addBody (contract: Contract, body: Json, { spec, converter }: Context): void {
  const content = new Map<string, Schema | undefined>()
  for (const [given, media] of Object.entries(objectOf(body.content))) {
    const type = /^[\w*.+-]+\/[\w*.+-]+$/.test(essenceOf(given)) ? essenceOf(given) : '*/*'
    const { schema } = objectOf(media)
    const flat = flatten(schema, spec)
    const fields = Object.values(objectOf(flat.properties)).map((field) => flatten(field, spec))
    const isFlatForm = type === FORM && objectOf(media).encoding === undefined && typesOf(flat).includes('object') &&
      !fields.some((field) => [...typesOf(field), ...typesOf(flatten(field.items, spec))].includes('object'))
    content.set(type, isJson(type) || isFlatForm ? converter.convert(schema) : undefined)
    if (type === '*/*' && !content.has('application/json')) content.set('application/json', flat.format === 'binary' ? {} : converter.convert(schema))
    if (type.startsWith('multipart/')) contract.remarks.push('A multipart body arrives as one Buffer. Register @fastify/multipart in app.ts to read its parts.')
    else if (content.get(type) === undefined) contract.remarks.push(`A body of type ${type} is not validated.`)
  }
  if (content.size > 0) contract.body = { required: body.required === true, content }
}

/** Errors get no schema: Fastify's own, and any that is thrown, would fail it and turn into a 500. */
function resultsOf (declared: Json, { converter }: Context): Pick<Contract, 'responses' | 'otherResults' | 'status'> {
  const successes = Object.entries(declared).filter(([status]) => /^2(\d\d|xx)$/i.test(status))
  if (successes.length === 0 && declared.default !== undefined) successes.push(['2xx', declared.default])
  const responses: Record<string, Schema> = {}
  const otherResults = new Set<Contract['otherResults'][number]>(successes.length === 0 ? ['unknown'] : [])
  for (const [status, response] of successes) {
    const content = Object.entries(objectOf(objectOf(response).content)).map(([type, media]) => ({ type: essenceOf(type), schema: objectOf(media).schema }))
    const json = content.filter(({ type }) => isJson(type) || type === '*/*')
    const schemas = [...new Map(json.map(({ schema }) => [JSON.stringify(schema), converter.convert(schema)])).values()]
    if (schemas.length > 0) responses[status.toLowerCase()] = schemas.length === 1 ? schemas[0]! : { anyOf: schemas }
    else otherResults.add(content.length > 0 ? 'string | Buffer' : status === '204' ? 'void' : 'unknown')
  }
  return { responses, otherResults: [...otherResults], status: Number(successes[0]?.[0]) || 200 }
}
