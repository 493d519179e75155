import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import http from 'node:http'
import https from 'node:https'
import { join } from 'node:path'
import t from 'tap'
import { withEvents } from '../proxy/contract/compare.js'
import { framing } from '../proxy/contract/framing.js'
import { handshakes } from '../proxy/contract/handshakes.js'
import { idleStreams, streams } from '../proxy/contract/streams.js'
import { certificateFor } from '../support/certificates.js'
import { deadUrl, listen, readAll, send, serve } from '../support/servers.js'
import { needs } from '../support/tools.js'
import { deferred, head, open, talk } from '../support/wire.js'
import { echo, echoApps, seenIn, startNginx } from './support.js'

const MIGRATED = [{ prefix: '/', stage: 'migrated' }]
const front = async (t, handler, events) => (await startNginx(t, { upstreams: { legacy: await listen(t, withEvents(http.createServer(handler), events)) } })).url
const seen = async (...request) => seenIn(await send(...request))

/** The cases of the gateway's contract that nginx can meet. docs/nginx.md lists how it differs in the rest. */
const CONTRACT = /^(a WebSocket|an upgrade waits|a client that leaves|a slow|a cut upload|an h2c offer)/

t.test('the proxy contract', needs('nginx'), async (t) => {
  const chosen = { test: (name, body) => CONTRACT.test(name) && t.test(name, body) }
  for (const part of [framing, streams, handshakes]) part(chosen, front)
  idleStreams(t, front, 200)
})

for (const unprivileged of [false, true]) {
  t.test(`what the app and the client get${unprivileged ? ', without root' : ''}`, needs('nginx'), async (t) => {
    const { url, dir } = await startNginx(t, { upstreams: await echoApps(t, 'legacy'), accessLog: true }, undefined, { unprivileged })
    const headers = { host: 'App.example:81', x_under: '1', 'x.dot': '2', cookie: 'c'.repeat(12_000) }
    const got = await seen(url, '//a%20b/%2F?token=secret', { headers: { ...headers, 'x-crossfade-shadow': '1' } })
    t.match(got, { url: '//a%20b/%2F?token=secret', headers })
    t.notOk(got.headers['x-crossfade-shadow'])
    for (const framing of [{}, { 'transfer-encoding': 'chunked' }]) {
      t.match(await seen(url, '/', { method: 'PUT', headers: framing, body: randomBytes(8 << 20) }), { length: 8 << 20 })
    }
    const agent = new http.Agent({ keepAlive: true })
    t.equal((await seen(url, '/', { agent })).port, (await seen(url, '/', { agent })).port, 'the connection to the app is kept')
    agent.destroy()
    t.match(await talk(url, head('GET / HTTP/1.0')), /^HTTP\/1.1 200/)
    const log = readFileSync(join(dir, 'access.log'), 'utf8')
    t.match(JSON.parse(log.split('\n')[0]), { path: '//a%20b/%2F', to: 'app.legacy', status: '200' })
    t.notMatch(log, 'secret')
  })
}

t.test('an answer passes as it is', needs('nginx'), async (t) => {
  const headers = { server: 'app', date: 'Fri, 01 Jan 2100 00:00:00 GMT', location: 'http://app.legacy/a', 'set-cookie': ['c'.repeat(12_000)] }
  const url = await front(t, (req, res) => res.writeHead(Number(req.url.slice(1)), { ...headers, 'x-accel-redirect': '/200' }).end('own'))
  for (const status of [302, 418, 502]) t.match(await send(url, `/${status}`), { status, headers, text: 'own' })
})

t.test('neither body is held back', needs('nginx'), async (t) => {
  const arrived = deferred()
  const req = open(await front(t, (req, res) => req.once('data', arrived.resolve).on('end', () => res.write('first'))), { method: 'POST' })
  req.write('one')
  t.equal(String(await arrived), 'one')
  const [res] = await once(req.end(), 'response')
  t.equal(String(await once(res, 'data')), 'first')
  req.destroy()
})

t.test('X-Forwarded headers are believed only from trustProxy', needs('nginx'), async (t) => {
  const upstreams = await echoApps(t, 'legacy')
  const forwarded = (chain, proto, host) => ({ 'x-forwarded-for': chain, 'x-forwarded-proto': proto, 'x-forwarded-host': host })
  const headers = { host: 'own', ...forwarded('192.0.2.1', 'https', 'claimed') }
  for (const trustProxy of ['loopback', '127.0.0.0/255.0.0.0', '::ffff:127.0.0.1']) {
    const { url } = await startNginx(t, { upstreams, trustProxy })
    t.has((await seen(url, '/', { headers })).headers, forwarded('192.0.2.1, 127.0.0.1', 'https', 'claimed'), trustProxy)
    t.has((await seen(url, '/', { headers: { host: 'own' } })).headers, forwarded('127.0.0.1', 'http', 'own'))
  }
  const { url } = await startNginx(t, { upstreams, trustProxy: ['uniquelocal', 'linklocal'] })
  t.has((await seen(url, '/', { headers })).headers, forwarded('127.0.0.1', 'http', 'own'))
})

t.test('the force header goes to the gateway, and an absolute target to Express', needs('nginx'), async (t) => {
  const { gateway, ...upstreams } = await echoApps(t, 'legacy', 'fastify', 'gateway')
  const { url } = await startNginx(t, { upstreams, routes: MIGRATED }, gateway)
  t.match(await seen(url, '/', { headers: { 'x-crossfade-force': 'legacy x' } }), { name: 'gateway', headers: { 'x-crossfade-force': 'legacy x' } })
  t.match(await seen(url, 'http://app.example/a'), { name: 'legacy' })
})

t.test('only a read falls back to Express', needs('nginx'), async (t) => {
  const dead = await deadUrl()
  const upstreams = { ...await echoApps(t, 'legacy'), fastify: { url: dead, preserveHost: false } }
  const routes = [...MIGRATED, { prefix: '/new', stage: 'migrated', fallback: false }]
  const { url } = await startNginx(t, { upstreams, routes, debug: { upstreamHeader: true } })
  const read = await send(url, '/a%20b//c?d', { headers: { host: 'own' } })
  t.match(seenIn(read), { name: 'legacy', url: '/a%20b//c?d', headers: { host: 'own' } })
  t.equal(read.headers['x-crossfade-upstream'], 'legacy')
  t.match(await send(url, '/new'), { status: 502 })
  t.match(await send(url, '/', { method: 'POST', body: 'x' }), { status: 502 })
  await listen(t, http.createServer(echo('fastify')), { port: Number(new URL(dead).port) })
  t.match(await seen(url), { name: 'fastify', headers: { host: new URL(dead).host } }, 'and Fastify is used as soon as it is back')
})

t.test('a write never runs twice, on a kept connection or a new one', needs('nginx'), async (t) => {
  const runs = []
  const crash = async (req, res) => {
    await readAll(req)
    if (req.method === 'GET') return res.end()
    runs.push(req.method)
    req.socket.destroy()
  }
  const upstreams = { legacy: await serve(t, crash), fastify: [await serve(t, crash), await serve(t, crash)] }
  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE', 'MKCOL']) {
    const { url } = await startNginx(t, { upstreams, routes: MIGRATED })
    const agent = new http.Agent({ keepAlive: true })
    await send(url, '/', { agent })
    await send(url, '/', { agent })
    for (const body of ['x', undefined, 'x']) await send(url, '/', { method, agent, body, headers: { 'content-length': body?.length ?? 0 } })
    agent.destroy()
    t.strictSame(runs.splice(0), [method, method, method])
  }
})

t.test('a dead address is passed over', needs('nginx'), async (t) => {
  const { legacy } = await echoApps(t, 'legacy')
  for (const [method, size] of [['POST', 1], ['POST', 1 << 20], ['PUT', 1], ['PUT', 99_999], ['DELETE', 0]]) {
    const { url } = await startNginx(t, { upstreams: { legacy: [await deadUrl(), legacy] } })
    t.match(await seen(url, '/a//b', { method, body: randomBytes(size) }), { url: '/a//b', length: size }, `${method} of ${size} bytes`)
  }
})

t.test('certificates are verified', needs('nginx'), async (t) => {
  const [own, other] = [await certificateFor(t, 'app.test'), await certificateFor(t, 'app.test')]
  const url = await listen(t, https.createServer(own.tls, echo('secure')), { scheme: 'https' })
  const upstreams = {
    legacy: { url, ca: own.caFile, servername: 'app.test' },
    Named: { url, ca: own.caFile, servername: 'other.test' },
    named: { url, ca: other.caFile, servername: 'app.test' }
  }
  const nginx = await startNginx(t, { upstreams, routes: [{ prefix: '/name', to: 'Named' }, { prefix: '/ca', to: 'named' }] })
  t.strictSame(await Promise.all(['/', '/name', '/ca'].map(async (path) => (await send(nginx.url, path)).status)), [200, 502, 502])
})
