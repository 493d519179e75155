import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import t from 'tap'
import { crossfade, startServe } from '../support/cli.js'
import { fromRoot, names, project } from './support.js'

t.setTimeout(120_000)

t.test('fresh express-generator output is behind the gateway in three commands', async (t) => {
  const cwd = project(t, {})
  execFileSync(process.execPath, [fromRoot('node_modules/express-generator/bin/express-cli.js'), '--no-view', '--force', '.'], { cwd, env: {} })
  const server = createRequire(import.meta.url)(join(cwd, 'app.js')).listen(0, '127.0.0.1')
  await once(server, 'listening')
  t.teardown(() => server.close())
  const { port } = server.address()

  t.match(await crossfade(['init', '--legacy', 'bin/www'], { cwd, env: { PORT: port } }), { code: 0, stdout: `listens on port ${port}` })
  const file = join(cwd, 'crossfade.yaml')
  writeFileSync(file, readFileSync(file, 'utf8').replace('port: 8080', 'port: 0'))
  t.match(await crossfade(['init', '--legacy', 'bin/www'], { cwd }), { code: 2, stderr: '--force' })
  const { url } = await startServe(t, { cwd })
  t.equal(await (await fetch(`${url}/users`)).text(), 'respond with a resource')
  const report = JSON.parse((await crossfade(['routes', '--format', 'json'], { cwd })).stdout)
  t.same(names(report), ['GET /', 'GET /users'])
  t.match(report, { routes: [{}, { legacy: true, fastify: false, rule: '/users', source: { file: /routes.users\.js/ } }], unlisted: [{ kind: 'static' }] })

  const byUrl = ['--config', 'other/url.json']
  t.match(await crossfade(['init', '--legacy', `http://127.0.0.1:${port}`, ...byUrl], { cwd }), { code: 0, stdout: 'no rules yet' })
  t.match(await crossfade(['check', ...byUrl], { cwd }), { code: 0, stdout: 'Routes were not checked' })
})

const cwd = project(t, {
  'old.cjs': `const app = module.exports = require('express')(), ok = (req, res) => res.json(req.params)
    app.post('/orders', ok).get('/orders', (req, res, next) => next(), ok).get('/a|b', ok).get('/report', ok).get('/users/:id', ok).delete('/users/:id', ok)`,
  'new.cjs': `const ok = async (request) => ({ id: request.params.key })
    module.exports = require('fastify')().get('/users/:key', ok).delete('/users/:key', ok).get('/new', ok)`,
  'crossfade.yaml': `upstreams: { legacy: 'http://127.0.0.1:3000', fastify: 'http://127.0.0.1:3001' }
apps: { legacy: old.cjs, fastify: new.cjs }
routes: [{ prefix: /orders, stage: migrated }]`,
  'access.log': ['POST /orders', 'GET /orders?a=1', 'GET /report', 'GET /users/1', 'HEAD /Users/2/'].map((line) => `127.0.0.1 - - [01/Jan/2025:00:00:00 +0000] "${line} HTTP/1.1" 200 2\n`).join(''),
  'cases.yaml': '- GET /new'
})
const run = (line) => crossfade(line.split(' '), { cwd })

t.test('check fails where routes only warns', async (t) => {
  t.match(await run('check'), { code: 1, stdout: 'only Express has: POST /orders, GET /orders.' })
  t.match(await run('routes --format markdown'), { code: 0, stdout: /`GET \/a\\\|b`[^]*## Warnings/ })
  t.match(await crossfade(['check'], { cwd: fromRoot('') }), { code: 0, stdout: 'fit the routes of both apps' })
})

t.test('an access log gives shares and an order of work', async (t) => {
  const report = JSON.parse((await run('routes --log access.log --format json')).stdout)
  t.same(report.routes.map(({ share }) => share), [0.2, 0.2, 0, 0.2, 0.4, 0, 0])
  t.same(names({ routes: report.order }), ['GET /report', 'GET /orders', 'POST /orders'])
  t.same(report.progress, { total: 6, ported: 2, migrated: 0, portedShare: 0.4 })
})

t.test('parity tries the ported routes, and names those that it did not reach', async (t) => {
  const parity = 'parity --legacy old.cjs --fastify new.cjs --no-probes'
  const report = JSON.parse((await run(`${parity} --format json`)).stdout)
  t.match(report.cases, [{ method: 'GET', url: '/users/1', status: { legacy: 200, fastify: 200 } }, { method: 'DELETE', verdict: 'skipped' }])
  t.same(report.unreached, [{ method: 'DELETE', path: '/users/:id' }])
  t.match(await run(`${parity} --from cases.yaml`), { stdout: 'No case reached 2 ported routes\n   GET /users/:id, DELETE /users/:id' })
})
