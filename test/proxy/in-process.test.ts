import { EventEmitter, once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import compression from 'compression'
import express from 'express'
import Fastify from 'fastify'
import t from 'tap'
import { crossfade, startServe } from '../support/cli.js'
import { folderWith } from '../support/files.js'
import { moduleOf, startGateway } from '../support/gateway.js'
import { deadUrl, readAll, send, serve } from '../support/servers.js'

const KINDS = { 'by URL': serve, 'in process': moduleOf }

for (const [kind, host] of Object.entries(KINDS)) {
  t.test(`rules and headers, ${kind}`, async (t) => {
    const echo = (name) => host(t, (req, res) => res.setHeader('link', '</own>').end(JSON.stringify({ name, url: req.url, ...req.headers })))
    const { url } = await startGateway(t, {
      upstreams: { legacy: await echo('legacy'), fastify: await echo('fastify'), docs: await echo('docs') },
      debug: { upstreamHeader: true },
      routes: [
        { prefix: '/new', stage: 'migrated', deprecation: { since: '2020-01-01', successor: '/$&' } },
        { prefix: '/half', stage: 'canary', percent: 50 },
        { prefix: '/docs', to: 'docs', stripPrefix: true }
      ]
    })
    const seen = async (path, headers) => JSON.parse((await send(url, path, { headers })).text)
    t.has(await seen('/docs/a?b'), { name: 'docs', url: '/a?b', 'x-forwarded-prefix': '/docs' })
    const cleaned = await seen('/', { 'x-forwarded-for': '192.0.2.1', 'x-crossfade-shadow': 'copy', cookie: 'a=1' })
    t.has(cleaned, { name: 'legacy', 'x-forwarded-for': '127.0.0.1', cookie: 'a=1' })
    t.notOk('x-crossfade-shadow' in cleaned)
    t.has((await send(url, '/new')).headers, { 'x-crossfade-upstream': 'fastify', deprecation: '@1577836800', link: '</$&>; rel="successor-version", </own>' })
    const sides = await Promise.all(Array.from({ length: 20 }, async (_, user) => (await seen('/half', { authorization: String(user) })).name))
    t.strictSame([...new Set(sides)].sort(), ['fastify', 'legacy'])
  })

  t.test(`timeouts, ${kind}`, async (t) => {
    const late = []
    const legacy = await host(t, (req, res) => req.url === '/body' ? res.write('half') : late.push(res))
    const { url } = await startGateway(t, { upstreams: { legacy }, timeouts: { response: 50, idle: 50 } })
    t.has(await send(url), { status: 504, headers: { 'content-type': 'application/problem+json' } })
    t.doesNotThrow(() => late[0].setHeader('a', 'b').end('late'))
    await t.rejects(send(url, '/body'), { code: 'ECONNRESET' })
  })

  t.test(`a shadow compares what the client got, ${kind}`, async (t) => {
    const copies = new EventEmitter()
    const app = express().disable('etag').use(compression({ threshold: 0 }), express.json()).post('/search', (req, res) => res.json(req.body))
    const port = Fastify().post('/search', async ({ body, headers }) => {
      copies.emit('copy', body, headers['x-crossfade-shadow'])
      return body
    })
    await port.ready()
    const { url, logs } = await startGateway(t, {
      upstreams: { legacy: await host(t, app), fastify: await host(t, port.routing) },
      rollout: { autopilot: { comparisons: 3, minTime: 0 } },
      routes: [{ route: 'POST /search', readOnly: true, stage: 'shadow', autopilot: true }]
    })
    const ask = () => send(url, '/search', { method: 'POST', headers: { 'content-type': 'application/json', 'accept-encoding': 'gzip' }, body: '{"q":"é"}' })
    const [copy] = await Promise.all([once(copies, 'copy'), ask()])
    t.strictSame(copy, [{ q: 'é' }, 'copy'])
    for (let i = 0; i < 20_000 && !logs.some(({ by }) => by === 'autopilot'); i++) await ask()
    t.match(logs.at(-1).change, /shadow → canary 1%/)
  })

  t.test(`the guard rolls back, ${kind}`, async (t) => {
    const { url, logs } = await startGateway(t, {
      upstreams: { legacy: await host(t, (req, res) => res.end()), fastify: await host(t, (req, res) => res.writeHead(415).end()) },
      routes: [{ prefix: '/', stage: 'canary', percent: 20 }]
    })
    for (let user = 0; user < 200; user++) await send(url, '/', { headers: { authorization: String(user) } })
    t.match(logs.at(-1), { msg: 'rule rolled back', change: /answered 415/ })
  })
}

t.test('the app sees the real client, also after a fallback', async (t) => {
  const legacy = moduleOf(t, async (req, res) => res.end(`${req.socket.remoteAddress} ${await readAll(req)}`))
  const { url } = await startGateway(t, { upstreams: { legacy, fastify: await deadUrl() }, routes: [{ prefix: '/new', stage: 'migrated' }] })
  // Only Linux has the whole loopback range.
  const localAddress = process.platform === 'linux' ? '127.0.0.9' : '127.0.0.1'
  for (const path of ['/old', '/new']) t.equal((await send(url, path, { localAddress, method: 'POST', body: 'data' })).text, `${localAddress} data`)
})

t.test('a handler that throws fails its own request', async (t) => {
  const legacy = moduleOf(t, (req, res) => {
    if (req.url === '/throw') throw new Error('at once')
    return req.url === '/reject' ? Promise.reject(new Error('later')) : res.end('fine')
  })
  const { url } = await startGateway(t, { upstreams: { legacy } })
  for (const [path, status] of [['/throw', 502], ['/reject', 502], ['/', 200]]) t.equal((await send(url, path)).status, status)
})

t.test('shutdown hooks run after the drain', async (t) => {
  const note = 'const note = (text) => require("fs").appendFileSync("closed", text)'
  const cwd = folderWith(t, {
    'crossfade.json': { listen: { port: 0 }, upstreams: { legacy: { module: './www.cjs' }, fastify: { module: './port.cjs' }, other: { module: './other.cjs' } } },
    'www.cjs': `${note}
      const server = require("http").createServer((req, res) => { console.log('{"msg":"held"}'); setTimeout(() => res.end("late"), 300) }).listen(3000)
      process.on("SIGTERM", () => server.close(() => { note("signal"); process.exit(0) }))`,
    'port.cjs': `${note}; module.exports = async function (fastify, options) { fastify.addHook("onClose", async () => note("hook ")) }`,
    'other.cjs': `${note}; module.exports = { handler: (req, res) => res.end(), close: () => note("close ") }`
  })
  const { url, child, logged, exited } = await startServe(t, { cwd })
  const answer = send(url)
  await logged('held')
  child.kill('SIGTERM')
  t.equal((await answer).text, 'late')
  t.equal(await exited, 0)
  t.strictSame(readFileSync(join(cwd, 'closed'), 'utf8').split(' ').sort(), ['close', 'hook', 'signal'])
})

t.test('a module that cannot load is named', async (t) => {
  const cwd = folderWith(t, { 'crossfade.yaml': 'upstreams: { legacy: { module: ./app.mjs } }', 'app.mjs': 'throw new Error("no database")' })
  t.match(await crossfade(['serve'], { cwd }), { code: 2, stderr: 'Cannot load app.mjs: no database' })
})
