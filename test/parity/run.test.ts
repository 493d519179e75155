import { once } from 'node:events'
import express from 'express'
import Fastify from 'fastify'
import t from 'tap'
import { assertParity, checkParity } from '../../gateway/parity/index.js'
import { asJunit } from '../../gateway/parity/report/junit.js'
import { deadUrl, serve } from '../support/servers.js'

const answering = (body) => express().use((req, res) => res.json(body))

function recording () {
  const seen = []
  return { seen, app: express().use((req, res) => res.json({ ok: seen.push(`${req.method} ${req.url}`) > 0 })) }
}

t.test('without writes, neither a case nor a probe writes, and skips alone do not pass', async (t) => {
  const { app, seen } = recording()
  const mixed = await checkParity({ legacy: app, fastify: app, cases: ['GET /a', 'DELETE /a'] })
  t.match(mixed, { ok: true, summary: { skipped: 1 } })
  t.strictSame(seen.filter((line) => !/^(GET|HEAD|OPTIONS) /.test(line)), [])

  const skipped = await checkParity({ legacy: app, fastify: app, cases: ['DELETE /a'] })
  t.match(skipped, { ok: false, summary: { matched: 0, skipped: 1 } })
  t.match(asJunit(skipped), 'errors="1"')
  await t.rejects(assertParity({ legacy: app, fastify: app }), /Nothing was compared/)
})

t.test('a write that differs still runs once', async (t) => {
  const { app, seen } = recording()
  const { ok } = await checkParity({ legacy: app, fastify: answering({}), cases: ['POST /a'], writes: true, probes: false })
  t.strictSame([ok, seen], [false, ['POST /a']])
})

t.test('one cause on many routes is one finding, and a lost guard comes first', async (t) => {
  const legacy = express().use((req, res) => res.status(req.path === '/admin' ? 401 : 200).set('x-app', 'shop').json({}))
  const { findings } = await checkParity({ legacy, fastify: answering({}), cases: ['GET /a', 'GET /b', 'GET /admin'], probes: false })
  t.strictSame(findings.map(({ code, count }) => [code, count]), [['lost-guard', 1], ['header-missing', 2]])
})

t.test('a failed assertion reads as the report', async (t) => {
  await t.rejects(assertParity({ legacy: answering({ a: 'x' }), fastify: answering({}), cases: ['GET /a'] }), /field-dropped[^]*body \$\.a[^]*Fix[^]*curl/)
})

t.test('an expected status that Express does not give is an error', async (t) => {
  const report = await checkParity({ legacy: answering({}), fastify: answering({}), cases: [{ request: 'GET /a', status: 201 }] })
  t.match(report, { ok: false, summary: { errors: 1 } })
})

t.test('apps that hang, hang up or are not there', async (t) => {
  const [well, hung, rude] = await Promise.all([answering({}), () => {}, (req) => req.socket.destroy()].map((handler) => serve(t, handler)))
  const check = (legacy, fastify) => checkParity({ legacy, fastify, cases: ['GET /a', 'GET /b'], timeout: 1000 })
  for (const bad of [hung, rude]) {
    const [asPort, asLegacy] = await Promise.all([check(well, bad), check(bad, well)])
    t.match(asPort, { ok: false, findings: [{ code: 'no-answer' }] })
    t.match(asLegacy, { ok: false, summary: { errors: 2, matched: 0 } })
  }
  await t.rejects(check(well, await deadUrl()), /Cannot reach the fastify app/)
  await t.rejects(checkParity({ legacy: well, fastify: well, concurrency: 0 }), /`concurrency` cannot be 0/)
})

t.test('an event stream is compared by its head, and not waited for', async (t) => {
  const open = (res, cache) => res.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': cache }).write('data: 1\n\n')
  const legacy = await serve(t, (req, res) => open(res, 'no-cache'))
  const check = (cache) => checkParity({ legacy, fastify: () => Fastify().get('/a', (request, reply) => { open(reply.hijack().raw, cache) }), cases: ['GET /a'], probes: false })
  t.match(await check('no-cache'), { ok: true })
  t.match(await check('no-store'), { ok: false, findings: [{ places: ['header cache-control'] }] })
})

t.test('an app that goes down mid-run leaves the findings so far, and errors for the rest', async (t) => {
  const dying = express().use((req, res) => {
    dying.close()
    res.set('connection', 'close').json({ a: 2 })
  }).listen(0, '127.0.0.1')
  await once(dying, 'listening')
  const report = await checkParity({ legacy: answering({ a: 1 }), fastify: `http://127.0.0.1:${dying.address().port}`, cases: ['GET /a', 'GET /b'], probes: false, concurrency: 1 })
  t.match(report, { ok: false, cases: [{ verdict: 'differ' }, { verdict: 'error', reason: /Fastify.*went down during the run/ }] })
})

t.test('writes are refused when both apps have one address', async (t) => {
  const { app, seen } = recording()
  const url = await serve(t, app)
  await t.rejects(checkParity({ legacy: url, fastify: `${url}/`, cases: ['POST /a'], writes: true }), /would run there twice/)
  t.strictSame(seen.filter((line) => line.startsWith('POST')), [])
})

t.test('a path that neither app has is not probed, and a probe that lands on one is no finding', async (t) => {
  const apps = { legacy: express().get('/api/users', (req, res) => res.json([])), fastify: () => Fastify().get('/api/users', async () => []) }
  const unknown = await checkParity({ ...apps, cases: ['GET /nowhere'] })
  t.match(unknown, { summary: { total: 1 }, findings: [{ code: 'not-found-page' }] })
  const { cases } = await checkParity({ ...apps, cases: ['GET /api/users'] })
  t.match(cases.find(({ probe }) => probe === 'long parameter'), { verdict: 'skipped', reason: /neither app/ })
})

t.test('a lost guard is known however it refuses, and no other redirect passes for one', async (t) => {
  const codes = async (legacy, fastify, headers) => (await checkParity({ legacy, fastify, cases: ['GET /a'], headers })).findings.map(({ code }) => code)
  const redirecting = (to) => express().use((req, res) => res.redirect(to))
  for (const refuse of [(res) => res.redirect('/'), (res) => res.sendStatus(404)]) {
    const guarded = express().use((req, res) => req.headers.cookie || req.method === 'OPTIONS' ? res.json({}) : refuse(res))
    t.strictSame(await codes(guarded, answering({}), { cookie: 'sid=1' }), ['lost-guard'])
  }
  t.equal((await codes(redirecting('/login'), redirecting('/dashboard')))[0], 'lost-guard')
  t.strictSame(await codes(redirecting('/authors/'), answering({})), ['status'])
})

t.test('an app at a URL gets the given requests and no others', async (t) => {
  const seen = []
  const app = (req, res) => res.end(String(seen.push(req.url) > 0))
  await checkParity({ legacy: await serve(t, app), fastify: await serve(t, app), cases: ['GET /a'], probes: false })
  t.strictSame(seen, ['/a', '/a'])
})
