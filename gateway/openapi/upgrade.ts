import { isObject, type Json, listOf, objectOf } from './data.js'
import { METHODS } from './spec.js'

const FORMS = ['application/x-www-form-urlencoded', 'multipart/form-data']
const STYLES: Record<string, string> = { ssv: 'spaceDelimited', pipes: 'pipeDelimited' }
const FLOWS: Record<string, string> = { application: 'clientCredentials', accessCode: 'authorizationCode' }

function mapValues (value: unknown, change: (item: Json, key: string) => unknown): Json {
  return Object.fromEntries(Object.entries(objectOf(value)).map(([key, item]) => [key, isObject(item) && !key.startsWith('x-') ? change(item, key) : item]))
}

/** One Swagger 2 schema, without its children, as OpenAPI 3.0 writes it. */
export function upgradeSchema ({ 'x-nullable': nullable, ...schema }: Json): Json {
  return {
    ...schema,
    ...nullable === true && { nullable },
    ...schema.type === 'file' && { type: 'string', format: 'binary' },
    ...typeof schema.discriminator === 'string' && { discriminator: { propertyName: schema.discriminator } }
  }
}

/** A Swagger 2 document, whose references are already resolved, as OpenAPI 3.0. */
export function upgrade (document: Json): Json {
  const { swagger, host, basePath, schemes, consumes, produces, definitions, parameters, responses, securityDefinitions, ...rest } = document
  const origin = typeof host === 'string' ? `${String(listOf(schemes)[0] ?? 'https')}://${host}` : ''
  return {
    ...rest,
    openapi: '3.0.3',
    servers: [{ url: `${origin}/${String(basePath ?? '').replace(/^\//, '')}` }],
    components: { securitySchemes: mapValues(securityDefinitions, upgradeSecurity) },
    paths: mapValues(document.paths, ({ parameters: shared, ...item }) => mapValues(item, (operation, method) =>
      METHODS.includes(method) ? upgradeOperation({ consumes, produces, ...operation }, listOf(shared)) : operation))
  }
}

function upgradeSecurity ({ flow, authorizationUrl, tokenUrl, scopes = {}, ...scheme }: Json): Json {
  if (scheme.type === 'basic') return { ...scheme, type: 'http', scheme: 'basic' }
  return scheme.type === 'oauth2' ? { ...scheme, flows: { [FLOWS[String(flow)] ?? String(flow)]: { authorizationUrl, tokenUrl, scopes } } } : scheme
}

function upgradeOperation ({ consumes, produces, schemes, ...operation }: Json, shared: unknown[]): Json {
  const all = [...new Map([...shared, ...listOf(operation.parameters)].filter(isObject).map((item) => [`${item.in} ${item.name}`, item])).values()]
  const requestBody = bodyOf(all, listOf(consumes).map(String))
  return {
    ...operation,
    parameters: all.filter((item) => item.in !== 'body' && item.in !== 'formData').map(upgradeParameter),
    ...requestBody !== undefined && { requestBody },
    responses: mapValues(operation.responses, ({ schema, examples, headers, ...response }) => ({
      ...response,
      ...isObject(headers) && { headers: Object.fromEntries(Object.entries(headers).map(([name, header]) => [name, { schema: schemaOf(objectOf(header)) }])) },
      ...schema !== undefined && { content: contentOf(listOf(produces).map(String), schema, objectOf(examples)) }
    }))
  }
}

function contentOf (types: string[], schema: unknown, examples: Json = {}): Json {
  return Object.fromEntries((types.length > 0 ? types : ['application/json']).map((type) => [type, { schema, ...type in examples && { example: examples[type] } }]))
}

function schemaOf ({ name, in: place, required, collectionFormat, allowEmptyValue, 'x-example': example, ...schema }: Json): Json {
  return upgradeSchema({ ...schema, ...example !== undefined && { example } })
}

function upgradeParameter (parameter: Json): Json {
  const { name, in: place, required = false, type, collectionFormat } = parameter
  const style = type === 'array' && place === 'query' && { style: STYLES[String(collectionFormat)] ?? 'form', explode: collectionFormat === 'multi' }
  return { name, in: place, required, ...style, schema: parameter.schema ?? schemaOf(parameter) }
}

function bodyOf (parameters: Json[], consumes: string[]): Json | undefined {
  const body = parameters.findLast((item) => item.in === 'body')
  if (body !== undefined) return { required: body.required === true, content: contentOf(consumes, body.schema, objectOf(body['x-examples'])) }
  const fields = parameters.filter((item) => item.in === 'formData')
  if (fields.length === 0) return undefined
  const required = fields.filter((field) => field.required === true).map(({ name }) => name)
  const schema = { type: 'object', properties: Object.fromEntries(fields.map((field) => [field.name, schemaOf(field)])), ...required.length > 0 && { required } }
  const type = fields.some((field) => field.type === 'file') ? FORMS[1]! : consumes.find((given) => FORMS.includes(given)) ?? FORMS[0]!
  return { required: required.length > 0, content: contentOf([type], schema) }
}
