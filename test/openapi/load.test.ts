import { join } from 'node:path'
import t from 'tap'
import { loadSpec, operationsOf } from '../../gateway/openapi/load.js'
import { folderWith } from '../support/files.js'

const withBody = (media) => ({ openapi: '3.1.0', paths: { '/a': { post: { requestBody: { content: { 'application/json': media } } } } } })

t.test('bundles local files, cycles included', async (t) => {
  const dir = folderWith(t, {
    'api.yaml': { openapi: '3.0.0', servers: [{ url: 'https://shop.example/{v}/', variables: { v: { default: 'v2' } } }], paths: { '/a': { $ref: 'paths/a.yaml' } }, components: { schemas: { Pet: { type: 'string' } } } },
    'paths/a.yaml': 'get: { parameters: [{ name: pet, in: query, schema: { $ref: "../Pet.yaml" } }] }',
    'Pet.yaml': 'properties: { default: { $ref: "Pet.yaml" } }'
  })
  const spec = await loadSpec(join(dir, 'api.yaml'))
  const pet = { $ref: '#/components/schemas/Pet2' }
  t.match(operationsOf(spec), [{ method: 'GET', basePath: '/v2', parameters: [{ schema: pet }] }])
  t.same(spec.components.schemas, { Pet: { type: 'string' }, Pet2: { properties: { default: pet } } })
})

t.test('refuses references that it must not or cannot follow', async (t) => {
  for (const [$ref, message] of [['http://127.0.0.1/a.json', /never fetched/], ['../other.json', /inside/], ['.env', /not a JSON or YAML/], ['gone.json', /does not exist/], ['#/nothing', /does not lead/]]) {
    const dir = folderWith(t, { 'api/spec.json': withBody({ schema: { $ref } }), 'api/.env': 'A=1', 'other.json': {} })
    await t.rejects(loadSpec(join(dir, 'api/spec.json')), { code: 'CROSSFADE_FILE', message })
  }
})

t.test('a reference in an example is data', async (t) => {
  const dir = folderWith(t, { 'spec.json': withBody({ example: { $ref: 'keys.json' } }), 'keys.json': { key: 'hunter2' } })
  t.notMatch(JSON.stringify(await loadSpec(join(dir, 'spec.json'))), 'hunter2')
})
