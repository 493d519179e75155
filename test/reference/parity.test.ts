// Injecting into Express rewires its prototypes, so no Express app in this process may use a real socket.
import { gunzipSync } from 'node:zlib'
import inject from 'light-my-request'
import t from 'tap'
import buildFastify from '../../fastify-app/app.js'
import buildExpress from '../../legacy-express/app.js'
import { openStore } from '../../store/index.js'
import { readSettings } from '../../store/settings.js'
import { REQUESTS } from './requests.js'

// One frozen clock makes timestamps, tokens, expiry dates and ETags comparable.
const NOW = Date.now()
globalThis.Date = class extends Date {
  constructor (value = NOW) { super(value) }
  static now () { return NOW }
}

function comparable (response) {
  const { date, connection, 'keep-alive': keepAlive, ...headers } = response.headers
  for (const [name, value] of Object.entries(headers)) headers[name] = String(value)
  for (const name of ['vary', 'content-type']) headers[name] &&= headers[name].toLowerCase()
  // The session id is random, and the order of a cookie's attributes means nothing.
  headers['set-cookie'] &&= headers['set-cookie'].replace(/^sid=s%3A[^;]+/, 'sid=ID').split('; ').sort()
  let body = response.rawPayload
  if (headers['content-encoding'] === 'gzip') {
    // Express sends compressed bodies in chunks, Fastify small ones whole.
    delete headers['transfer-encoding']
    delete headers['content-length']
    body = gunzipSync(body)
  }
  return { status: response.statusCode, headers, body: body.toString() }
}

async function bothApps (t, env = {}) {
  const settings = readSettings({ SQLITE_FILE: ':memory:', LOG_LEVEL: 'silent', ...env })
  const stores = [await openStore(settings), await openStore(settings)]
  const express = await buildExpress({ settings, store: stores[0] })
  const fastify = await buildFastify({ settings, store: stores[1] })
  t.teardown(() => fastify.close())

  async function check (status, line, headers = {}, payload?) {
    const [method, url] = line.split(' ')
    const expected = comparable(await inject(express, { method, url, headers, payload }))
    const actual = comparable(await fastify.inject({ method, url, headers, payload }))
    // Node drops the body of a HEAD response on a socket; injection does not.
    if (method === 'HEAD') actual.body = ''
    t.strictSame(actual, { ...expected, status }, `${status} ${line.slice(0, 60)}`)
    t.equal(expected.status, status)
    return actual
  }
  return { check, stores, fastify }
}

t.test('every ported route answers as Express does', async (t) => {
  const { check, fastify } = await bothApps(t)
  const reached = new Set()
  fastify.addHook('onResponse', async ({ method, routeOptions }) => { reached.add(`${method} ${routeOptions.url}`) })
  for (const request of REQUESTS) await check(...request)

  const { headers } = await check(200, 'GET /api/posts/1')
  await check(304, 'GET /api/posts/1', { 'if-none-match': headers.etag })

  const documented = Object.entries(fastify.swagger().paths)
    .flatMap(([path, methods]) => Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace('{id}', ':id')}`))
  t.ok(documented.includes('GET /api/users/:id'))
  t.strictSame(documented.filter((route) => !reached.has(route)), [], 'the table leaves no route out')
})

t.test('the rate limit counts each client behind the gateway', async (t) => {
  const { check } = await bothApps(t, { RATE_LIMIT_MAX: '1' })
  await check(200, 'GET /api/users', { 'x-forwarded-for': '192.0.2.1' })
  await check(429, 'GET /api/posts', { 'x-forwarded-for': '192.0.2.1' })
  await check(200, 'GET /api/posts', { 'x-forwarded-for': '192.0.2.2' })
})

t.test('a limit of 0 lifts it', async (t) => {
  const { check } = await bothApps(t, { RATE_LIMIT_MAX: '0' })
  const { headers } = await check(200, 'GET /api/users')
  t.equal(headers['ratelimit-limit'], undefined)
})

t.test('a lost database fails readiness and leaks nothing', async (t) => {
  const { check, stores } = await bothApps(t)
  for (const store of stores) await store.close()
  await check(200, 'GET /health/liveness')
  await check(503, 'GET /health/readiness')
  const { body } = await check(500, 'GET /api/users')
  t.equal(body, '{"error":"Internal Server Error"}')
})
