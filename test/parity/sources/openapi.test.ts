import { readdirSync } from 'node:fs'
import t from 'tap'
import { loadSpec, operationsOf } from '../../../gateway/openapi/load.js'
import { readSources } from '../../../gateway/parity/sources/index.js'
import { sourceOf } from '../../support/sources.js'

t.test('builds requests from Swagger 2', async (t) => {
  const { steps } = await sourceOf(t, {
    spec: {
      swagger: '2.0',
      host: 'shop.example',
      basePath: '/v1/',
      paths: {
        '/pets/{id}': {
          parameters: [{ name: 'id', in: 'path', type: 'integer', minimum: 7, multipleOf: 5 }],
          delete: {},
          get: { parameters: [{ name: 'tags', in: 'query', type: 'array', 'x-example': ['a', 'b'] }, { name: 'page', in: 'query', type: 'integer' }] },
          put: { parameters: [{ name: 'pet', in: 'body', schema: { $ref: '#/definitions/Pet' } }] }
        }
      },
      definitions: { Pet: { required: ['code'], properties: { id: { readOnly: true }, code: { type: 'string', pattern: '^[A-Z]{3}$' }, parent: { $ref: '#/definitions/Pet' } } } }
    }
  })
  t.same(steps.map(({ method, url }) => `${method} ${url}`), ['GET /v1/pets/10?tags=a%2Cb', 'PUT /v1/pets/10', 'DELETE /v1/pets/10'])
  t.match(JSON.parse(steps[1].body), { id: undefined, code: /^[A-Z]{3}$/, parent: { code: /^[A-Z]{3}$/ } })
})

t.test('a discriminator names the alternative that was generated', async (t) => {
  const schema = { oneOf: [{ $ref: '#/components/schemas/Cat' }], discriminator: { propertyName: 'kind', mapping: { cat: 'Cat' } } }
  const Cat = { properties: { kind: { type: 'string' }, size: { enum: ['small'], example: 'wrong' } } }
  const { steps } = await sourceOf(t, { spec: { openapi: '3.1.0', paths: { '/': { post: { requestBody: { content: { 'application/json': { schema } } } } } }, components: { schemas: { Cat } } } })
  t.same(JSON.parse(steps[0].body), { kind: 'cat', size: 'small' })
})

t.test('every published example gives one sendable request per operation, the same each time', async (t) => {
  for (const version of ['2.0', '3.0', '3.1']) {
    const dir = `node_modules/@readme/oas-examples/${version}/json`
    for (const file of readdirSync(dir).filter((name) => name.endsWith('.json')).map((name) => `${dir}/${name}`)) {
      const source = await readSources([file])
      const sendable = source.flows.flatMap(({ steps }) => steps).filter(({ url }) => /^\/(?!\/)[\x21-\x7a|~]*$/.test(url))
      t.equal(sendable.length, operationsOf(await loadSpec(file)).length, file)
      t.equal(JSON.stringify(await readSources([file])), JSON.stringify(source))
    }
  }
})
