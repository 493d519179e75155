import { once } from 'node:events'
import http from 'node:http'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { WebSocket, WebSocketServer } from 'ws'
import { loadConfig } from '../../gateway/config/load.js'
import { folderWith } from '../support/files.js'
import { moduleOf, startGateway } from '../support/gateway.js'
import { listen, readAll, send, serve } from '../support/servers.js'
import { connect, deferred, head, open, talk } from '../support/wire.js'

const STALL_MS = 1000
const LONGER_MS = 2.5 * STALL_MS
const LARGE = Buffer.alloc(32 * 2 ** 20)
const post = (path, ...fields) => head(`POST ${path} HTTP/1.1`, 'Host: a', 'Connection: close', ...fields)

t.test('a connection beyond the limit gets a 503, and its request does not run', async (t) => {
  const seen = []
  const legacy = await serve(t, (req, res) => res.end(`answer ${seen.push(req.url)}`))
  const { url, logs } = await startGateway(t, { upstreams: { legacy }, limits: { connections: 1 } })
  const first = connect(url)
  first.socket.write(head('GET /first HTTP/1.1', 'Host: a'))
  await first.until('answer 1')

  const refused = await Promise.all(Array.from({ length: 20 }, () => send(url, '/refused', { method: 'POST', body: 'x' })))
  const expected = { status: 503, headers: { 'retry-after': '1', 'content-type': 'application/problem+json' }, text: 'too many open connections' }
  t.match(refused, Array(20).fill(expected))
  const lines = () => logs.filter(({ msg }) => msg.includes('limits.connections'))
  while (lines().reduce((sum, line) => sum + line.refused, 0) < 20) await sleep(20)
  t.ok(lines().length < 10, 'the log counts them all, in few lines')

  first.socket.write(head('GET /offer HTTP/1.1', 'Host: a', 'Connection: upgrade', 'Upgrade: h2c'))
  await first.until('answer 2')
  first.socket.destroy()
  while ((await send(url, '/later')).status === 503) await sleep(10)
  t.strictSame(seen, ['/first', '/offer', '/later'])
})

t.test('headers and config files beyond their limits are refused by name', async (t) => {
  const { url } = await startGateway(t, { upstreams: { legacy: await serve(t, (req, res) => res.end()) }, limits: { headersTimeout: STALL_MS } })
  t.match(await send(url, '/', { headers: { big: 'x'.repeat(65_536) } }), { status: 431, text: 'at most 65536 bytes' })
  t.match(await talk(url, 'GET / HTTP/1.1\r\n'), /^HTTP\/1.1 408.*within 1000 ms/s)
  const dir = folderWith(t, { 'big.yaml': '#'.repeat(4 * 2 ** 20 + 1) })
  await t.rejects(loadConfig(join(dir, 'big.yaml')), /larger than the limit of 4 MiB/)
})

for (const [kind, upstreamOf] of [['by URL', listen], ['in process', moduleOf]]) {
  t.test(`stalled clients, with the app ${kind}`, async (t) => {
    const dropped = { '/stalled': deferred(), '/unread': deferred() }
    const app = async (req, res) => {
      res.on('close', () => dropped[req.url]?.resolve())
      if (req.url === '/unread' || req.url === '/large') return res.end(LARGE)
      if (req.url === '/events') res.writeHead(200, { 'content-type': 'text/event-stream' }).write(':\n\n')
      if (req.url === '/events' || req.url === '/busy') await sleep(LONGER_MS)
      if (req.url === '/events') return res.end('event')
      if (req.headers.expect) res.writeContinue()
      readAll(req).then(({ length }) => res.end(`got ${length}`), () => {})
    }
    const server = http.createServer(app).on('checkContinue', app)
    new WebSocketServer({ server }).on('connection', (socket) => socket.on('message', (data) => socket.send(data)))
    const { url, logs } = await startGateway(t, { upstreams: { legacy: await upstreamOf(t, server) }, limits: { stallTimeout: STALL_MS } })
    const cases = {
      async 'a body that stops gets a 408' (t) {
        t.match(await talk(url, `${post('/stalled', 'Content-Length: 9')}half`), /^HTTP\/1.1 408.*problem\+json.*1000 ms/s)
        await dropped['/stalled']
      },
      async 'so does one that never follows its 100' (t) {
        t.match(await talk(url, post('/', 'Content-Length: 9', 'Expect: 100-continue')), /100 Continue.*408/s)
      },
      async 'a client that stops reading is cut' (t) {
        const [res] = await once(open(`${url}/unread`).end(), 'response')
        res.on('error', () => {})
        while (!logs.some(({ readers }) => readers === 1)) await sleep(20)
        await t.rejects(readAll(res))
        await dropped['/unread']
      },
      async 'a slow upload goes on' (t) {
        const { socket, closed } = connect(url)
        socket.write(post('/', 'Content-Length: 30'))
        for (let sent = 0; sent < 30; sent++) await sleep(LONGER_MS / 30).then(() => socket.write('x'))
        t.match((await closed).text, /got 30$/)
      },
      async 'a slow download goes on' (t) {
        const [res] = await once(open(`${url}/large`).end(), 'response')
        const started = performance.now()
        let size = 0
        for await (const { length } of res) {
          size += length
          const early = started + LONGER_MS * size / LARGE.length - performance.now()
          if (early > 0) await sleep(early)
        }
        t.equal(size, LARGE.length)
      },
      async 'a client may wait for an answer' (t) {
        t.equal((await send(url, '/busy')).text, 'got 0')
      },
      async 'or for the app to take its upload' (t) {
        t.equal((await send(url, '/busy', { method: 'POST', body: LARGE })).text, `got ${LARGE.length}`)
      },
      async 'or for a 100' (t) {
        const { socket, until } = connect(url)
        socket.write(post('/busy', 'Content-Length: 1', 'Expect: 100-continue'))
        await until('100 Continue')
        socket.write('x')
        t.match(await until('got 1'), '200 OK')
      },
      async 'an event stream may be quiet' (t) {
        t.match((await send(url, '/events')).text, /event$/)
      },
      async 'a WebSocket may be quiet' (t) {
        const socket = new WebSocket(url)
        await once(socket, 'open')
        await sleep(LONGER_MS)
        socket.send('echo')
        t.equal(String((await once(socket, 'message'))[0]), 'echo')
        socket.terminate()
      }
    }
    t.jobs = Object.keys(cases).length
    await Promise.all(Object.entries(cases).map(([name, run]) => t.test(name, run)))
  })
}
