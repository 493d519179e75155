import { z } from 'zod'
import { type Endpoint, ENDPOINTS } from './endpoints.js'
import { problemSchema } from './schemas.js'

const NAME = { name: 'name', in: 'path', required: true, description: 'The rule\'s name, URL-encoded.', schema: { type: 'string' } }

function jsonSchema (schema: z.ZodType): z.core.JSONSchema.JSONSchema {
  // The input form leaves replies open to new fields.
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input' })
  return rest
}

function describe (operationId: string, { method, path, summary, input, reply }: Endpoint): object {
  const given = jsonSchema(input)
  const query = Object.entries(method === 'GET' ? given.properties ?? {} : {}).map(([name, schema]) => ({ name, in: 'query', schema }))
  return {
    operationId,
    summary,
    parameters: [...path.includes(':name') ? [NAME] : [], ...query],
    ...method !== 'GET' && { requestBody: { required: given.required !== undefined, content: { 'application/json': { schema: given } } } },
    responses: {
      200: { description: 'Success.', content: { 'application/json': { schema: jsonSchema(reply) } } },
      default: { $ref: '#/components/responses/Problem' }
    }
  }
}

export function openApiDocument (): object {
  const paths: Record<string, object> = {}
  for (const [operation, endpoint] of Object.entries(ENDPOINTS)) {
    const path = `/api${endpoint.path.replace(':name', '{name}')}`
    paths[path] = { ...paths[path], [endpoint.method.toLowerCase()]: describe(operation, endpoint) }
  }
  const description = '400: bad input. 401: no key, or a wrong one. 404: no such rule. 409: refused. 429: too many wrong keys. 503: the change cannot be stored.'
  return {
    openapi: '3.1.0',
    info: { title: 'Crossfade admin API', version: '1' },
    security: [{ key: [] }],
    paths,
    components: {
      securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-API-Key' } },
      responses: { Problem: { description, content: { 'application/problem+json': { schema: jsonSchema(problemSchema) } } } }
    }
  }
}
