import t from 'tap'
import buildFastify from '../../fastify-app/app.js'
import { assertParity } from '../../gateway/parity/index.js'
import buildExpress from '../../legacy-express/app.js'
import { openStore } from '../../store/index.js'
import { readSettings } from '../../store/settings.js'
import { REQUESTS } from './requests.js'

const caseOf = ([status, request, headers, body]) => ({ status, request, headers, body })

// What the probes find and the example lives with. docs/example.md lists the same.
const accept = [
  { prefix: '/static', where: 'status', reason: 'the port ignores a trailing slash on static files too' },
  ...['GET /api/missing', 'PUT /api/users/:id'].map((route) => ({ route, cause: 'rate-limit-headers', reason: 'Fastify finds a scope\'s 404 handler by exact letter case' })),
  { route: 'POST /api/uploads', where: 'header x-min-client-version', reason: 'Express refuses broken JSON before this middleware runs' }
]

async function bothApps (t, env = {}) {
  const settings = readSettings({ SQLITE_FILE: ':memory:', LOG_LEVEL: 'silent', ...env })
  const stores = [await openStore(settings), await openStore(settings)]
  const legacy = await buildExpress({ settings, store: stores[0] })
  const fastify = await buildFastify({ settings, store: stores[1] })
  t.teardown(() => fastify.close())

  async function check (rows, probes = false) {
    const { cases } = await assertParity({ legacy, fastify, cases: rows.map(caseOf), writes: true, probes, accept, concurrency: 1 })
    t.equal(cases.filter(({ probe, verdict }) => probe === undefined && verdict === 'match').length, rows.length, 'every request matches')
  }
  return { check, stores, fastify }
}

t.test('every ported route answers as Express does', async (t) => {
  const { check, fastify } = await bothApps(t)
  const reached = new Set()
  fastify.addHook('onResponse', async ({ method, routeOptions }) => { reached.add(`${method} ${routeOptions.url}`) })
  await check(REQUESTS)

  const { headers } = await fastify.inject('/api/posts/1')
  await check([[304, 'GET /api/posts/1', { 'if-none-match': headers.etag }]])

  const documented = Object.entries(fastify.swagger().paths)
    .flatMap(([path, methods]) => Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.replace('{id}', ':id')}`))
  t.ok(documented.includes('GET /api/users/:id'))
  t.strictSame(documented.filter((route) => !reached.has(route)), [], 'the table leaves no route out')
})

t.test('probes find only the accepted differences', async (t) => {
  const { check } = await bothApps(t, { RATE_LIMIT_MAX: '100000' })
  await check(REQUESTS, true)
})

t.test('the rate limit counts each client behind the gateway', async (t) => {
  const { check } = await bothApps(t, { RATE_LIMIT_MAX: '1' })
  await check([
    [200, 'GET /api/users', { 'x-forwarded-for': '192.0.2.1' }],
    [429, 'GET /api/posts', { 'x-forwarded-for': '192.0.2.1' }],
    [200, 'GET /api/posts', { 'x-forwarded-for': '192.0.2.2' }]
  ])
})

t.test('a limit of 0 lifts it', async (t) => {
  const { check, fastify } = await bothApps(t, { RATE_LIMIT_MAX: '0' })
  await check([[200, 'GET /api/users']])
  t.equal((await fastify.inject('/api/users')).headers['ratelimit-limit'], undefined)
})

t.test('a lost database fails readiness and leaks nothing', async (t) => {
  const { check, stores, fastify } = await bothApps(t)
  for (const store of stores) await store.close()
  await check([[200, 'GET /health/liveness'], [503, 'GET /health/readiness'], [500, 'GET /api/users']])
  t.equal((await fastify.inject('/api/users')).body, '{"error":"Internal Server Error"}')
})
