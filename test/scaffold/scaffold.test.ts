import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { crossfade } from '../support/cli.js'
import { awkward, documentOf, HOSTILE, json, ref } from './awkward.js'
import { boot, compile, project, scaffoldSpec } from './support.js'

const get = (operationId, schema, tag = 'pets') => ({ get: { operationId, tags: [tag], responses: { 200: json(ref(schema)) } } })
const call = (url, body) => ({ request: { method: 'GET', url: `http://app.test${url}` }, response: { status: 200, content: { mimeType: 'application/json', text: JSON.stringify(body) } } })
const OWN = 'export const own = 1\n'
const dir = project(t, {
  'awkward.json': awkward,
  'first.json': documentOf({ '/pets': get('listPets', 'Pet'), '/old': get('old', 'Old') }, { schemas: { Pet: { type: 'object' }, Old: { type: 'object' } } }),
  'second.json': documentOf({ '/pets': get('listPets', 'Pet'), '/toys': get('listToys', 'Toy'), '/vets': get('listVets', 'Toy', 'vets') }, { schemas: { Pet: { type: 'object' }, Toy: { type: 'object' } } }),
  'own/app.ts': OWN,
  'own/routes/Pets.ts': OWN,
  'own/routes/index.ts': OWN,
  'express.cjs': `const express = require('express')
    module.exports = express().use(require('cors')(), express.json())
      .get('/api/users/:id', function mustLogIn (req, res, next) { next() }, () => {})
      .all('/api/users/:id', () => {}).purge('/cache/*', () => {}).get(/a|b/, () => {})`,
  'calls.har': { log: { entries: [call('/api/users/1?full=1', { name: 'a-secret', age: 1 }), call('/api/users/2', { name: null, 'a-secret@b.test': 1 })] } }
})
const read = (file) => readFileSync(join(dir, file), 'utf8')
const run = (spec, out) => scaffoldSpec(join(dir, spec), join(dir, out))
const edit = (file, from, to) => writeFileSync(join(dir, file), read(file).replace(from, to))
const statuses = (app, ...urls) => Promise.all(urls.map(async (url) => (await app.inject(url)).statusCode))
const STUB = 'throw notImplemented(request)'
t.setTimeout(180_000)

t.test('an awkward document', async (t) => {
  const { refused } = await run('awkward.json', 'awkward')
  t.match(refused, [/GET \/jobs\/\{other\}: an earlier/, /GET \/a\/\*\/b: Wildcard/])
  t.equal(refused.length, 2)
  edit('awkward/services/users.ts', STUB, `if (request.body.name === undefined) ${STUB}\n return request.body`)
  const app = await boot(t, join(dir, 'awkward'))
  const post = async (url, payload, type = 'application/json') => (await app.inject({ method: 'POST', url, payload, headers: payload && { 'content-type': type } })).statusCode

  t.same([await post('/text/it\'s`$1', { [HOSTILE]: HOSTILE }), await post('/text/it\'s`$1', { [HOSTILE]: 'other' })], [501, 400], 'text stays text')
  t.same([await post('/jobs/7:cancel'), await post('/jobs:batch'), await post('/jobsx')], [501, 501, 404], 'colons')
  t.same([await post('/odd', { size: 1, any: null, owner: null, code: '' }), await post('/odd', { size: 0 })], [501, 400], 'OpenAPI 3.0 keywords')
  t.same([await post('/pets', { kind: 'Cat' }), await post('/pets', {})], [501, 400], 'a parent that lists its children')
  t.same(await Promise.all(['image/png', 'application/xml', 'application/vnd.a+json', 'text/csv'].map((type) => post('/media', '{}', type))), [501, 501, 501, 415], 'media types')
  t.same(await statuses(app, '/list?ids=1,2', '/list?ids=1,x', '/list?n=x', '/jobs/7'), [501, 400, 400, 501], 'parameters')
  const payload = { name: 'a', extra: [1], friend: { more: true } }
  t.same((await app.inject({ method: 'POST', url: '/users', payload })).json(), payload, 'no field is dropped')
  t.match((await app.inject('/secret')).json(), { statusCode: 501, message: /security check for key/ })
  t.match(read('awkward/services/secret.ts'), 'Security: key')
})

t.test('a second run keeps a written service, and adds the new operations', async (t) => {
  await run('first.json', 'again')
  t.same((await run('first.json', 'again')).steps.filter(({ action }) => action !== 'unchanged'), [])
  edit('again/services/pets.ts', STUB, 'return { url: request.url }')
  const written = read('again/services/pets.ts')
  const { steps } = await run('second.json', 'again')
  t.same(steps.filter(({ action }) => action === 'kept').map(({ file }) => file), ['services/pets.ts'])
  t.same((await run('second.json', 'again')).steps.filter(({ text }) => text !== undefined), [])
  t.equal(read('again/services/pets.ts'), written)
  t.same(await statuses(await boot(t, join(dir, 'again')), '/pets', '/toys', '/vets', '/old'), [200, 501, 501, 404])
})

for (const [out, changed] of [['every', /\.ts$/], ['plugin', /routes.pets/]]) {
  t.test(`new operations arrive when ${changed} has changed`, async (t) => {
    await run('first.json', out)
    const files = readdirSync(join(dir, out), { recursive: true }).filter((file) => changed.test(file)).map((file) => join(out, file))
    for (const file of files) appendFileSync(join(dir, file), '// mine')
    const before = files.map(read)
    await run('second.json', out)
    await run('second.json', out)
    t.same(files.map((file, index) => file.endsWith('index.ts') ? read(file).slice(0, before[index].length) : read(file)), before)
    t.same(await statuses(await boot(t, join(dir, out)), '/pets', '/toys', '/vets'), [501, 501, 501])
  })
}

t.test('files that were there first are left alone', async (t) => {
  const { app } = await run('first.json', 'own')
  t.same(['own/app.ts', 'own/routes/Pets.ts', 'own/routes/index.ts'].map(read), [OWN, OWN, OWN])
  t.same(await statuses(await boot(t, join(dir, 'own'), app), '/pets'), [501])
  rmSync(join(dir, 'own/.scaffold.json'))
  await t.rejects(run('first.json', 'own'), /no .scaffold.json/)
})

t.test('from an Express app and a recording', async (t) => {
  const { code, stdout, stderr } = await crossfade(['scaffold', '--legacy', 'express.cjs', '--from', 'calls.har', '--out', 'legacy'], { cwd: dir })
  t.equal(code, 0, stderr)
  t.match(stdout, /wrote +legacy.app\.ts[^]*GET \/a\|b\/.*by hand/)
  t.match(read('legacy/services/users.ts'), /handler at express.cjs:3[^]*@fastify\/cors[^]*mustLogIn/)
  t.match(read('legacy/operations/get-api-users-by-id.ts'), /full\?: string[^]*name\?: string \| null\n +age\?: number/)
  t.notMatch(read('legacy/operations/get-api-users-by-id.ts'), 'a-secret')
  edit('legacy/services/users.ts', STUB, 'return JSON.parse(\'{"age":null,"unseen":1}\') ?? request')
  const app = await boot(t, join(dir, 'legacy'))
  t.same((await app.inject('/api/users/1')).json(), { age: null, unseen: 1 })
  t.same(await statuses(app, { method: 'PUT', url: '/api/users/1', payload: {} }, { method: 'PURGE', url: '/cache/a/b' }), [501, 501])
})

t.test('all of it compiles', async (t) => t.equal(await compile(dir), ''))
