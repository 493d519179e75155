import { readdirSync } from 'node:fs'
import { validate } from '@readme/openapi-parser'
import t from 'tap'
import { parse } from 'yaml'
import { ruleSchema } from '../../gateway/config/rule.js'
import { loadSpec, specOf } from '../../gateway/openapi/load.js'
import { mergeDocuments } from '../../gateway/openapi/merge.js'
import { crossfade } from '../support/cli.js'
import { folderWith } from '../support/files.js'

const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const returning = (summary, more = {}) => ({ summary, operationId: 'read', responses: { 200: { description: 'ok', content: { 'application/json': { schema: ref('User') } } } }, ...more })
const idParameter = (name) => [{ name, in: 'path', required: true, schema: { type: 'integer' } }]
const documentOf = (paths, city, scheme) => ({
  openapi: '3.0.3',
  info: { title: 'Shop', version: '1' },
  servers: [{ url: 'http://10.0.0.7:3000' }],
  security: [{ auth: [] }],
  paths,
  components: { securitySchemes: { auth: scheme }, schemas: { User: { properties: { home: ref('Address') } }, Address: { properties: { city } }, Same: { type: 'string' } } }
})
const legacy = documentOf({
  '/users/{id}': { parameters: idParameter('id'), get: returning('old'), delete: returning('old', { servers: [{ url: 'http://10.0.0.7' }] }) },
  '/open': { get: returning('old', { security: [] }) }
}, { type: 'string', nullable: true }, { type: 'http', scheme: 'basic' })
const fastify = documentOf({
  '/users/{userId}': { parameters: idParameter('userId'), get: returning('new'), delete: returning('new') },
  '/unreleased': { get: returning('new') }
}, { type: 'integer' }, { type: 'http', scheme: 'bearer' })
const upstreams = { legacy: { spec: await specOf(legacy, 'a.json') }, fastify: { spec: await specOf(fastify, 'b.json') } }
const rulesOf = (...rules) => rules.map((rule) => ruleSchema.parse(rule))
const problemsOf = async (document) => (await validate(JSON.parse(JSON.stringify(document)), { resolve: { external: false } })).errors ?? []
t.setTimeout(180_000)

t.test('each operation comes from the app that serves it', async (t) => {
  const deprecation = { since: '2026-01-01', sunset: '2027-01-01', successor: '/v2/users' }
  const { document } = mergeDocuments(rulesOf({ route: 'GET /users/:id', stage: 'migrated', deprecation }), upstreams)
  const { get, delete: remove } = document.paths['/users/{userId}']
  t.same(Object.keys(document.paths), ['/users/{userId}', '/open'])
  t.match(get, { summary: 'new', parameters: [{ name: 'userId' }], deprecated: true, 'x-sunset': '2027-01-01T00:00:00.000Z', 'x-successor': '/v2/users' })
  t.same([remove.summary, remove.deprecated, remove.parameters[0].name], ['old', undefined, 'userId'])
  t.same([get.security, remove.security, document.paths['/open'].get.security], [[{ 'fastify.auth': [] }], [{ auth: [] }], []])
  t.same(Object.keys(document.components.schemas), ['User', 'Address', 'Same', 'fastify.User', 'fastify.Address'])
  t.same(get.responses[200].content['application/json'].schema, ref('fastify.User'))
  t.same(document.components.schemas.Address.properties.city, { type: ['string', 'null'] })
  t.notMatch(JSON.stringify(document), '10.0.0.7')
  t.same(await problemsOf(document), [])
})

t.test('a stage set at run time counts, and a canary only when it is whole', async (t) => {
  const summaryAt = (position) => Object.values(mergeDocuments(rulesOf({ prefix: '/users', stage: 'legacy' }), upstreams, () => position).document.paths)[0].get.summary
  t.same([{ stage: 'migrated' }, { stage: 'shadow' }, { stage: 'canary', percent: 50 }, { stage: 'canary', percent: 100 }].map(summaryAt), ['new', 'old', 'old', 'new'])
})

t.test('a further upstream appears under its stripped prefix', async (t) => {
  const { document } = mergeDocuments(rulesOf({ prefix: '/t/:tenant', to: 'billing', stripPrefix: true }), { legacy: upstreams.legacy, billing: upstreams.fastify })
  t.same(Object.keys(document.paths), ['/users/{id}', '/open', '/t/{tenant}/users/{userId}', '/t/{tenant}/unreleased'])
  t.same(await problemsOf(document), [])
})

t.test('published documents merge into valid ones', async (t) => {
  const root = 'node_modules/@readme/oas-examples'
  const files = ['2.0', '3.0', '3.1'].flatMap((version) => readdirSync(`${root}/${version}/json`).map((name) => `${root}/${version}/json/${name}`))
  for (const file of files.filter((name) => (process.env.ALL_EXAMPLES ? /\.json$/ : /petstore\.json|discriminators/).test(name))) {
    const { document } = mergeDocuments(rulesOf({ prefix: '/users', stage: 'migrated' }), { fastify: upstreams.fastify, legacy: { spec: await loadSpec(file) } })
    t.same(await problemsOf(document), [], file)
  }
})

t.test('the command fills in routes from the inventory', async (t) => {
  const cwd = folderWith(t, {
    'app.mjs': `import express from '${import.meta.resolve('express')}'\nexport default express().get('/files/:name', () => {})`,
    'new.json': fastify,
    'crossfade.json': { upstreams: { legacy: 'http://127.0.0.1:1', fastify: 'http://127.0.0.1:1' }, routes: [{ prefix: '/users', stage: 'migrated' }] }
  })
  const { code, stdout, stderr } = await crossfade(['export', 'openapi', '--legacy', 'app.mjs', '--fastify', 'new.json', '--format', 'yaml'], { cwd })
  t.equal(code, 0, stderr)
  t.match(parse(stdout).paths, { '/files/{name}': { get: { 'x-undocumented': true } }, '/users/{userId}': { get: { summary: 'new' } } })
  t.same(await problemsOf(parse(stdout)), [])
})
