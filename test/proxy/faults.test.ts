import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import http from 'node:http'
import http2 from 'node:http2'
import net from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { startGateway } from '../support/gateway.js'
import { deadUrl, listen, readAll, send, serve } from '../support/servers.js'
import { connect, deferred, head, open } from '../support/wire.js'

const CHUNKED = { 'transfer-encoding': 'chunked' }
const MIGRATED = { prefix: '/', stage: 'migrated' }
const echo = async (req, res) => res.end(await readAll(req))
const before = async (t, legacy, more) => (await startGateway(t, { upstreams: { legacy }, ...more })).url

function isProblem (t, res, status, name) {
  t.match(res, { status, headers: { 'content-type': 'application/problem+json' } }, name)
  t.equal(JSON.parse(res.text).status, status)
  t.notMatch(res.text + JSON.stringify(res.headers), /127\.0\.0\.1|ECONN/)
}

t.test('502 and 504 name no address', async (t) => {
  isProblem(t, await send(await before(t, await deadUrl())), 502, 'unreachable')
  const garbage = await listen(t, net.createServer((socket) => socket.resume().end('this is not HTTP\r\n')))
  isProblem(t, await send(await before(t, garbage)), 502, 'not HTTP')
  isProblem(t, await send(await before(t, { url: garbage, http2: true })), 502, 'not HTTP/2')
  const url = await before(t, await serve(t, (req) => req.resume()), { timeouts: { response: 50 } })
  isProblem(t, await send(url), 504, 'silent')
  isProblem(t, await send(url, '/', { method: 'POST', headers: CHUNKED, body: 'x' }), 504, 'silent after an upload')
})

t.test('504 when the app never grants an Expect', async (t) => {
  const app = await listen(t, http.createServer().on('checkContinue', () => {}))
  const url = await before(t, app, { timeouts: { response: 50 } })
  const [res] = await once(open(url, { method: 'PUT', headers: { expect: '100-continue', 'content-length': 1 } }), 'response')
  t.equal(res.statusCode, 504)
})

t.test('a stale connection is retried once, and only for a bodiless read', async (t) => {
  const cases = [
    [{ method: 'GET' }, 200, 2], [{ method: 'HEAD' }, 200, 2], [{ method: 'GET', headers: { 'content-length': 0 } }, 200, 2],
    [{ method: 'POST', body: 'x' }, 502, 1], [{ method: 'POST' }, 502, 1], [{ method: 'DELETE' }, 502, 1],
    [{ method: 'PUT', headers: CHUNKED, body: 'x' }, 502, 1], [{ method: 'GET', headers: { 'content-length': 1 }, body: 'x' }, 502, 1]
  ]
  for (const [request, status, times] of cases) {
    const used = new WeakSet()
    let calls = 0
    const url = await before(t, await serve(t, (req, res) => {
      calls++
      if (used.has(req.socket)) return req.socket.destroy()
      used.add(req.socket)
      res.writeHead(200, { 'content-length': 0 }).end()
    }))
    await send(url, '/', request)
    await sleep(5)
    t.strictSame([(await send(url, '/', request)).status, calls - 1], [status, times], JSON.stringify(request))
  }
})

t.test('a write that Fastify may have seen goes nowhere else', async (t) => {
  const seen = []
  const fastify = await serve(t, (req) => {
    seen.push(`fastify ${req.method}`)
    req.socket.resetAndDestroy()
  })
  const legacy = await serve(t, (req, res) => res.end(String(seen.push(`legacy ${req.method}`))))
  const { url } = await startGateway(t, { upstreams: { legacy, fastify }, routes: [MIGRATED] })
  isProblem(t, await send(url, '/', { method: 'POST', body: 'x' }), 502)
  t.equal((await send(url)).status, 200)
  t.strictSame(seen, ['fastify POST', 'fastify GET', 'legacy GET'])
})

for (const overHttp2 of [false, true]) {
  t.test(`Express stands in for an unreachable Fastify (http2: ${overHttp2})`, async (t) => {
    const app = http.createServer(echo).on('upgrade', (req, socket) => {
      socket.write(head('HTTP/1.1 101 Switching Protocols', 'Connection: Upgrade', 'Upgrade: websocket'))
      socket.pipe(socket)
    })
    const { url } = await startGateway(t, {
      upstreams: { legacy: await listen(t, app), fastify: { url: await deadUrl(), http2: overHttp2 } },
      routes: [MIGRATED, { prefix: '/strict', stage: 'migrated', fallback: false }]
    })
    for (const size of [0, 10, 4 << 20]) {
      for (const headers of [{}, CHUNKED]) {
        const body = randomBytes(size)
        const res = await send(url, '/', { method: 'POST', headers, body })
        t.ok(res.status === 200 && res.body.equals(body), `${size} bytes ${JSON.stringify(headers)}`)
      }
    }
    const client = connect(url)
    client.socket.write(head('GET / HTTP/1.1', 'Host: a', 'Connection: Upgrade', 'Upgrade: websocket') + 'early')
    t.match(await client.until('early'), /^HTTP\/1.1 101/)
    isProblem(t, await send(url, '/strict'), 502, 'unless the rule forbids it')
  })
}

t.test('an address that never completes the connection is given up on, and then passed over', async (t) => {
  let attempts = 0
  const silent = await listen(t, net.createServer(() => attempts++), { scheme: 'https' })
  const { url, logs } = await startGateway(t, { upstreams: { legacy: await serve(t, echo), fastify: silent }, routes: [MIGRATED], timeouts: { connect: 500 } })
  for (const body of ['first', 'second']) t.match(await send(url, '/', { method: 'POST', body }), { status: 200, text: body })
  t.equal(attempts, 1)
  t.match(logs.find(({ msg }) => msg === 'upstream cannot be reached'), { upstream: 'fastify', code: 'ETIMEDOUT' })
})

t.test('a list skips a dead address, and takes it back', async (t) => {
  const dead = await deadUrl()
  const url = await before(t, [dead, await serve(t, (req, res) => res.end('a')), await serve(t, (req, res) => res.end('b'))])
  const answers = new Set()
  for (let i = 0; i < 6; i++) answers.add((await send(url, '/', { method: 'POST', body: 'x' })).text)
  t.strictSame([...answers].sort(), ['a', 'b'])
  await listen(t, http.createServer((req, res) => res.end('back')), { port: Number(new URL(dead).port) })
  for (let i = 0; i < 200 && !answers.has('back'); i++) answers.add((await sleep(25).then(() => send(url))).text)
  t.ok(answers.has('back'))
})

t.test('an HTTP/2 upstream that closes its session loses no request', async (t) => {
  const app = http2.createServer((req, res) => {
    req.stream.session.close()
    res.end('ok')
  })
  const url = await before(t, { url: await listen(t, app), http2: true })
  for (let i = 0; i < 5; i++) t.equal((await send(url, '/', { method: 'POST', body: 'x' })).text, 'ok')
})

t.test('timeouts', async (t) => {
  const options = { timeouts: { response: 250, idle: 250 } }
  const LONGER = 600
  t.jobs = 5

  t.test('spare a quiet event stream', async (t) => {
    const url = await before(t, await serve(t, async (req, res) => {
      res.writeHead(200, { 'content-type': 'text/event-stream; charset=utf-8' })
      if (req.url === '/flushed') res.flushHeaders()
      res.end(await sleep(LONGER, 'data: 1\n\n'))
    }), options)
    const answers = await Promise.all([send(url, '/flushed'), send(url, '/', { headers: { accept: 'text/event-stream' } })])
    t.strictSame(answers.map(({ text }) => text), ['data: 1\n\n', 'data: 1\n\n'])
  })

  t.test('spare a slow upload', async (t) => {
    const url = await before(t, await serve(t, echo), options)
    await Promise.all([{}, { expect: '100-continue' }].map(async (headers) => {
      const req = open(url, { method: 'POST', headers })
      const response = once(req, 'response')
      req.flushHeaders()
      req.end(await sleep(LONGER, 'late'))
      t.equal(String(await readAll((await response)[0])), 'late')
    }))
  })

  t.test('spare a slow reader', async (t) => {
    const url = await before(t, await serve(t, (req, res) => res.end(Buffer.alloc(32 << 20))), options)
    const [res] = await once(open(url).end(), 'response')
    await sleep(LONGER)
    t.equal((await readAll(res)).length, 32 << 20)
  })

  t.test('cut a body that stalls, and free the app', async (t) => {
    const freed = deferred()
    const url = await before(t, await serve(t, (req, res) => res.on('close', freed.resolve).write('half')), options)
    await t.rejects(send(url), { code: 'ECONNRESET' })
    await freed
  })

  t.test('can be raised for one rule', async (t) => {
    const app = await serve(t, async (req, res) => res.end(await sleep(LONGER, 'done')))
    const url = await before(t, app, { ...options, routes: [{ prefix: '/report', stage: 'legacy', timeouts: { response: 60_000 } }] })
    t.match(await Promise.all([send(url, '/report'), send(url, '/other')]), [{ status: 200 }, { status: 504 }])
  })
})
