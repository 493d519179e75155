import { once } from 'node:events'
import http from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import t from 'tap'
import { readInventory } from '../../gateway/inventory/read.js'
import { fromRoot, names, project } from './support.js'

// The apps' processes have no use for tap's hooks, which are slow.
delete process.env.NODE_OPTIONS
t.setTimeout(120_000)

const read = (t, file, source, options?) => readInventory(join(project(t, { [file]: source }), file), options)

const tangle = (optional, wildcard) => `
const ok = (req, res) => res.end(), auth = (req, res, next) => next()
const app = express(), admin = express(), posts = express.Router()
console.log('noise')
app.use(express.json())
posts.route('/').all(auth).get(ok).post(ok)
app.use(['/users/:user/posts', '/posts'], posts)
admin.all('/jobs', ok)
app.use('/admin', auth, admin)
app.get('${optional}', ok)
app.get(['${wildcard}', /^\\/n\\/(\\d+)$/], ok)
app.use('/assets', express.static('.'))
app.use('/graphql', (req, res, next) => next())
app.use((error, req, res, next) => next())
setTimeout(() => app.put('/late', ok).listen(4321), 50)`

for (const [file, head, optional, wildcard, version] of [
  ['app.cjs', 'const express = require("express")', '/a/:b?', '/files/*', /^4\./],
  ['app.mjs', 'import express from "express5"', '/a{/:b}', '/files/*rest', /^5\./],
  ['app.ts', 'import express from "express5"; export const size: number = 1', '/a{/:b}', '/files/*rest', /^5\./]
] as const) {
  t.test(`an Express app that only listens, in ${file}`, async (t) => {
    const inventory = await read(t, file, head + tangle(optional, wildcard))
    t.same(names(inventory), ['GET /users/:user/posts', 'POST /users/:user/posts', 'GET /posts', 'POST /posts', 'ALL /admin/jobs',
      `GET ${optional}`, `GET ${wildcard}`, 'GET /^\\/n\\/(\\d+)$/', 'PUT /late'])
    t.same(inventory.routes.slice(5, 8).map(({ patterns }) => patterns), [['/a', '/a/:b'], ['/files/*'], ['/n/:param1']])
    t.same(inventory.routes.map(({ middleware }) => middleware.map((one) => one.package ?? one.name).join()), [...Array(5).fill('body-parser,auth'), ...Array(4).fill('body-parser')])
    t.same(inventory.unlisted.map(({ kind, path }) => `${kind} ${path}`), ['static /assets', 'middleware /graphql'])
    t.match(inventory, { version, port: 4321, routes: [{ source: { file, line: 6 } }] })
  })
}

t.test('routes that come after the export count', async (t) => {
  t.same(names(await read(t, 'a.cjs', 'const app = module.exports = require("express")(); setTimeout(() => app.get("/late", () => {}), 200)')), ['GET /late'])
})

for (const [name, version] of [['fastify4', /^4\./], ['fastify', /^5\./]] as const) {
  t.test(`${name}, without its automatic HEAD routes`, async (t) => {
    const inventory = await read(t, 'app.mjs', `import Fastify from '${name}'
      const app = Fastify(), ok = async () => ''
      app.register(async (users) => { users.get('/', { preHandler: async function auth () {} }, ok).head('/ping', ok).all('/:id', ok) }, { prefix: '/users' })
      setTimeout(() => app.get('/late', ok).listen({ port: 4322 }), 50)`)
    t.same(names(inventory).sort(), ['ALL /users/:id', 'GET /late', 'GET /users', 'HEAD /users/ping'])
    t.match(inventory, { framework: 'fastify', version, port: 4322 })
    t.match(inventory.routes.find(({ path }) => path === '/users'), { source: { file: 'app.mjs', line: 3 }, middleware: [{ name: 'auth' }] })
  })
}

t.test('json-server', async (t) => {
  const inventory = await read(t, 'app.cjs', `const server = require('json-server')
    module.exports = () => server.create().use(server.defaults()).use('/api', server.router({ posts: [], profile: {} }))`)
  t.same(names(inventory), [
    'GET /api/db', 'GET /api/:resource/:id/:nested', 'POST /api/:resource/:id/:nested', 'GET /api/posts', 'POST /api/posts',
    ...['GET', 'PUT', 'PATCH', 'DELETE'].map((method) => `${method} /api/posts/:id`), ...['GET', 'POST', 'PUT', 'PATCH'].map((method) => `${method} /api/profile`)
  ])
})

t.test('the reference port has a document', async (t) => {
  t.match(await readInventory(fromRoot('fastify-app/app.ts')), { framework: 'fastify', document: { openapi: /^3/ } })
})

t.test('an app that cannot boot', async (t) => {
  await t.rejects(read(t, 'a.cjs', 'throw new Error("no database")'), { code: 'CROSSFADE_APP', message: /no database/ })
  await t.rejects(read(t, 'a.cjs', 'exports.x = 1'), { message: /neither exports an app/ })
  await t.rejects(read(t, 'a.cjs', 'setInterval(() => {}, 99)', { timeout: 500 }), { message: /within 0.5 seconds/ })
})

t.test('a URL gives the routes of its document, and no redirect is followed', async (t) => {
  const asked: unknown[] = []
  const server = http.createServer((req, res) => {
    asked.push(req.url)
    if (req.url === '/swagger.json') res.end(JSON.stringify({ swagger: '2.0', basePath: '/v1', paths: { '/pets/{pet-id}': { get: {} } } }))
    else res.writeHead(302, { location: '/elsewhere' }).end()
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  t.teardown(() => server.close())
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  t.same(names(await readInventory(url)), ['GET /v1/pets/:pet_id'])
  await t.rejects(readInventory(`${url}/other`), { message: /has no OpenAPI document/ })
  t.notOk(asked.includes('/elsewhere'))
})
