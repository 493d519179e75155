import { once } from 'node:events'
import http from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { WebSocket, WebSocketServer } from 'ws'
import { Windows } from '../../gateway/rate-limit/counter.js'
import { folderWith } from '../support/files.js'
import { moduleOf, startGateway } from '../support/gateway.js'
import { startRedis } from '../support/redis.js'
import { listen, readAll, send, serve } from '../support/servers.js'
import { needs } from '../support/tools.js'
import { connect, head } from '../support/wire.js'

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

  for (const [lose, restore] of [[redis.freeze, redis.thaw], [redis.stop, redis.start]]) {
    await lose()
    t.ok(await until(a, 200, 'user') < Infinity)
    t.strictSame(await statuses(a.url, Array(6).fill('/'), { authorization: 'user' }), Array(6).fill(200))
    await restore()
    t.ok(await until(a, 429, 'user') < Infinity, 'the limit returns with Redis')
  }

  const other = await startGateway(t, { upstreams, rateLimit: { max: 4, by: 'user' }, state: { redis: redis.url, prefix: 'other', dir: folderWith(t) } })
  t.equal(await until(other, 429, 'user'), 5, 'another prefix has its own count, from the first request')
})

for (const [kind, upstreamOf] of [['by URL', listen], ['in process', moduleOf]]) {
  t.test(`WebSockets, Expect and uploads pass a limit, and are refused by it, with the app ${kind}`, async (t) => {
    let runs = 0
    const server = http.createServer(async (req, res) => res.end(`run ${++runs} got ${(await readAll(req)).length}`))
    new WebSocketServer({ server }).on('connection', (socket) => socket.send('hello'))
    const { url } = await startGateway(t, { upstreams: { legacy: await upstreamOf(t, server) }, rateLimit: { max: 3 } })
    const agent = new http.Agent({ keepAlive: true })
    const upload = () => send(url, '/', { method: 'POST', agent, body: Buffer.alloc(4_000_000) })
    const expect = () => {
      const client = connect(url)
      client.socket.write(head('POST / HTTP/1.1', 'Host: a', 'Expect: 100-continue', 'Content-Length: 2'))
      return client
    }

    t.equal(String((await once(new WebSocket(url), 'message'))[0]), 'hello')
    t.equal((await upload()).text, 'run 1 got 4000000')
    const client = expect()
    await client.until('100 Continue')
    client.socket.write('ok')
    await client.until('run 2 got 2')

    await t.rejects(once(new WebSocket(url), 'open'), /429/)
    t.equal((await upload()).status, 429)
    t.match((await expect().closed).text, /^HTTP\/1.1 429/, 'with no 100 before it')
    t.equal(runs, 2)
  })
}
