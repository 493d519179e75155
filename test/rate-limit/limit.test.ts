import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { Windows } from '../../gateway/rate-limit/counter.js'
import { folderWith } from '../support/files.js'
import { moduleOf, startGateway } from '../support/gateway.js'
import { startRedis } from '../support/redis.js'
import { send, serve } from '../support/servers.js'
import { needs } from '../support/tools.js'

const app = (req, res) => res.end()
const upstreams = { legacy: await serve(t, app), fastify: moduleOf(t, app) }

async function statuses (url, paths, headers) {
  const seen = []
  for (const path of paths) seen.push((await send(url, path, { headers })).status)
  return seen
}

t.test('one allowance covers both apps', async (t) => {
  const { url } = await startGateway(t, {
    upstreams,
    rateLimit: { max: 2 },
    trustProxy: 'loopback',
    routes: [
      { prefix: '/new', stage: 'migrated' },
      { prefix: '/health', stage: 'legacy', rateLimit: false },
      { prefix: '/own', stage: 'legacy', rateLimit: { max: 1, by: 'user' } }
    ]
  })
  t.strictSame(await statuses(url, ['/old', '/new', '/new', '/old', '/health']), [200, 200, 429, 429, 200])
  t.match((await send(url)).headers, { 'retry-after': /^(59|60)$/, 'ratelimit-limit': '2', 'content-type': 'application/problem+json' })
  for (const authorization of ['a', 'b']) t.strictSame(await statuses(url, ['/own', '/own'], { authorization }), [200, 429])
  t.strictSame(await statuses(url, ['/', '/'], { 'x-forwarded-for': '2001:db8::1' }), [200, 200], 'another client behind a trusted proxy')
  t.strictSame(await statuses(url, ['/'], { 'x-forwarded-for': '2001:db8::2' }), [429], 'an IPv6 network is one client')
})

t.test('a window ends, and the number of clients is bounded', async (t) => {
  const windows = new Windows()
  windows.of('a', 100, 0).count = 5
  t.equal(windows.of('a', 100, 99).count, 5)
  t.equal(windows.of('a', 100, 100).count, 0)
  windows.of('a', 100, 100).count = 5
  for (let client = 0; client < 100_000; client++) windows.of(String(client), 100, 100)
  t.equal(windows.of('a', 100, 100).count, 0)
})

t.test('gateways share the count through Redis, and let traffic pass without it', needs('redis-server'), async (t) => {
  const redis = await startRedis(t)
  const start = () => startGateway(t, { upstreams, rateLimit: { max: 4, by: 'user' }, state: { redis: redis.url, dir: folderWith(t) } })
  const [a, b] = [await start(), await start()]
  const until = async ({ url }, status, authorization) => {
    for (let tries = 1; tries < 500; tries++) {
      if ((await send(url, '/', { headers: { authorization } })).status === status) return tries
      await sleep(10)
    }
    return Infinity
  }
  for (const gateway of [a, b]) await until(gateway, 429, `connect ${gateway.url}`)

  t.equal(await until(a, 429, 'user'), 5)
  t.ok(await until(b, 429, 'user') <= 2, 'the other gateway grants no second allowance')
  await redis.stop()
  t.ok(await until(a, 200, 'user') < Infinity)
  t.strictSame(await statuses(a.url, Array(6).fill('/'), { authorization: 'user' }), Array(6).fill(200))
})
