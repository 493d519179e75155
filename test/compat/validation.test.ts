import t from 'tap'
import { compatApp } from './apps.js'

const person = {
  $id: 'person',
  type: 'object',
  additionalProperties: false,
  properties: { age: { type: 'integer' }, role: { type: 'string', default: 'user' } }
}
const echo = async ({ params, query, body }) => ({ params, query, body })

t.test('bodies are checked and not altered, while the rest is coerced', async (t) => {
  const app = await compatApp(t, { express: 4 })
  app.register(async (scope) => {
    scope.addSchema(person)
    const headers = { type: 'object', required: ['X-Team'] }
    const shared = { $ref: 'person#' }
    scope.post('/:age', { schema: { body: shared, params: shared, querystring: shared, headers } }, echo)
  })
  const post = (payload) => app.inject({ method: 'POST', url: '/1?age=2', headers: { 'x-team': 'a' }, payload })
  t.strictSame((await post({ age: 3 })).json(), { params: { age: 1, role: 'user' }, query: { age: 2, role: 'user' }, body: { age: 3 } })
  for (const payload of [{ age: null }, { age: '3' }, { extra: 1 }]) t.equal((await post(payload)).statusCode, 400)
})

t.test('response schemas drop nothing, unless asked to', async (t) => {
  for (const [responses, expected] of [[true, { age: '3', extra: 1 }], [false, { age: 3, role: 'user' }]]) {
    const app = await compatApp(t, { express: 4, validation: { responses } })
    app.get('/', { schema: { response: { 200: person } } }, async () => ({ age: '3', extra: 1 }))
    t.strictSame((await app.inject('/')).json(), expected)
  }
})

t.test("Fastify's error body survives a response schema", async (t) => {
  const app = await compatApp(t, { express: 4, errors: false })
  app.get('/', { schema: { response: { 500: { type: 'object' } } } }, async () => { throw new Error('why') })
  t.strictSame((await app.inject('/')).json(), { statusCode: 500, error: 'Internal Server Error', message: 'why' })
})

t.test("the app's Ajv options and its own compilers still apply", async (t) => {
  const app = await compatApp(t, { express: 5 }, { ajv: { customOptions: { allErrors: true } } })
  const schema = { body: { type: 'object', required: ['a', 'b'] } }
  app.post('/all', { schema, attachValidation: true }, async (request) => request.validationError.validation.length)
  app.register(async (scope) => {
    scope.setValidatorCompiler(() => () => ({ value: 'mine' }))
    scope.post('/own', { schema }, echo)
  })
  t.equal((await app.inject({ method: 'POST', url: '/all', payload: {} })).body, '2')
  t.equal((await app.inject({ method: 'POST', url: '/own', payload: {} })).json().body, 'mine')
})
