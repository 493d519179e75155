/* eslint-disable no-template-curly-in-string */

export const HOSTILE = '*/ throw new Error("comment") /* \' " ` ${process.exit(3)} \\ \u2028 throw 1\n// @ts-expect-error'

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
export const json = (schema) => ({ description: 'A body', content: { 'application/json': { schema } } })
export const documentOf = (paths, components = {}) => ({ openapi: '3.0.3', info: { title: 'Test', version: '1' }, paths, components })

const post = (schema, more = {}) => ({ post: { requestBody: { required: true, ...json(schema) }, responses: { 200: json(schema), default: json(ref('Error')) }, ...more } })

/** What trips up Ajv, the serializer, the router, the compiler or a file system. */
export const awkward = documentOf({
  '/text/it\'s`${x}': post({ description: HOSTILE, properties: { [HOSTILE]: { enum: [HOSTILE], description: HOSTILE }, ['__proto__']: {}, constructor: { type: 'string' } } },
    { operationId: HOSTILE, summary: HOSTILE, tags: ['../../escape'] }),
  '/jobs/{job-id}:cancel': { post: { operationId: 'constructor', tags: ['index'] } },
  '/jobs/{job-id}': { get: { operationId: 'delete', tags: ['Jobs'] }, head: { operationId: 'Delete', tags: ['jobs'] }, trace: { tags: ['CON'] } },
  '/jobs/{other}': { get: {} },
  '/jobs:batch': { post: { operationId: '1', tags: ['日本'] } },
  '/a/*/b': { get: {} },
  '/list': { get: { parameters: [{ name: 'ids', in: 'query', explode: false, schema: { type: 'array', items: { type: 'integer' } } }, { name: 'n', in: 'query', schema: { type: 'integer', default: 'x' } }] } },
  '/odd': post(ref('Odd')),
  '/pets': post(ref('Pet')),
  '/users': post(ref('user'), { operationId: 'make', tags: ['users'] }),
  '/clash': post(ref('ClashRoute'), { operationId: 'clash' }),
  '/media': { post: { requestBody: { content: { 'image/*': {}, 'application/xml': {}, 'application/vnd.a+json; v=1': { schema: ref('user') } } } }, put: { requestBody: { content: { 'text/csv': {} } } } },
  '/secret': { get: { tags: ['secret'], security: [{ key: [HOSTILE] }] } }
}, {
  securitySchemes: { key: { type: 'apiKey', in: 'header', name: HOSTILE } },
  schemas: {
    Error: { required: ['problem'], properties: { problem: { type: 'string' } } },
    Odd: {
      required: ['id', 'size'],
      properties: {
        id: { type: 'string', readOnly: true },
        size: { type: 'number', minimum: 0, exclusiveMinimum: true, format: 'furlongs', xml: {} },
        any: { nullable: true },
        owner: { nullable: true, allOf: [ref('user')] },
        code: { type: 'string', pattern: '(?i)\\_' }
      }
    },
    Pet: { oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 'kind' }, required: ['kind'], properties: { kind: { type: 'string' } } },
    Cat: { allOf: [ref('Pet'), { properties: { lives: { type: 'integer' } } }] },
    Dog: { allOf: [ref('Pet'), { properties: { bark: { type: 'string' } } }] },
    user: { properties: { name: { type: 'string' }, friend: ref('user') } },
    User: ref('user'),
    Loop: ref('Loop'),
    ClashRoute: { type: 'object' },
    Array: { type: 'array', items: { oneOf: [{ type: 'string' }, ref('Array')] } }
  }
})
