import { once } from 'node:events'
import http from 'node:http'
import jsonServer from 'json-server'
import { Server } from 'socket.io'
import { io } from 'socket.io-client'
import t from 'tap'
import { startGateway } from '../support/gateway.js'
import { listen, send, serve } from '../support/servers.js'
import { digest, endToEnd } from './contract/compare.js'

const behindGateway = async (t, legacy) => (await startGateway(t, { upstreams: { legacy } })).url

t.test('json-server', async (t) => {
  const start = () => {
    const posts = Array.from({ length: 50 }, (_, i) => ({ id: i + 1, title: `Post number ${i + 1}, déjà vu` }))
    const dir = t.testdirName
    return serve(t, jsonServer.create().use(jsonServer.defaults({ logger: false, static: dir })).use(jsonServer.router({ posts })))
  }
  t.testdir({ 'index.html': '<h1>Home</h1>', 'notes.txt': 'line\n'.repeat(50_000) })
  const urls = [await start(), await behindGateway(t, await start())]
  const same = async (status, line, headers, body) => {
    const [method, path] = line.split(' ')
    const [direct, proxied] = await Promise.all(urls.map(async (url) => {
      const res = await send(url, path, { method, headers: { host: 'api.example', ...headers }, body })
      return { status: res.status, headers: endToEnd(res.headers), body: digest(res.body) }
    }))
    t.strictSame(proxied, { ...direct, status }, line)
    return proxied.headers
  }
  const json = { 'content-type': 'application/json' }

  t.match(await same(201, 'POST /posts', json, '{"title":"new"}'), { location: 'http://api.example/posts/51' })
  await same(201, 'POST /posts', { 'content-type': 'application/x-www-form-urlencoded' }, 'title=form')
  await same(200, 'PUT /posts/1', json, '{"title":"put"}')
  await same(200, 'PATCH /posts/2', json, '{"draft":true}')
  await same(200, 'POST /posts/4', { 'x-http-method-override': 'DELETE' })
  await same(200, 'DELETE /posts/3')
  await same(404, 'GET /posts/3')
  await same(200, 'GET /posts?id=1&id=2&_sort=title&_order=desc')
  t.match(await same(200, 'GET /posts?_page=2&_limit=5'), { link: /<http:\/\/api.example\/posts\?_page=3/, 'x-total-count': '50' })
  t.match(await same(200, 'GET /posts', { 'accept-encoding': 'gzip' }), { 'content-encoding': 'gzip' })
  const { etag } = await same(200, 'HEAD /posts/1')
  await same(304, 'GET /posts/1', { 'if-none-match': etag })
  const origin = 'https://web.example'
  t.match(await same(204, 'OPTIONS /posts', { origin, 'access-control-request-method': 'PUT' }), { 'access-control-allow-origin': origin })
  await same(200, 'GET /')
  await same(200, 'GET /notes.txt')
  await same(206, 'GET /notes.txt', { range: 'bytes=5-14' })
})

t.test('Socket.IO', async (t) => {
  const app = http.createServer()
  const server = new Server(app)
  server.use((socket, next) => next(socket.handshake.auth.token === 'good' ? undefined : new Error('who are you?')))
  server.on('connection', (socket) => {
    socket.on('echo', (data, ack) => ack(data))
    socket.on('ask me', async (ack) => ack(await socket.emitWithAck('question', 20)))
    socket.on('dismiss me', () => socket.disconnect())
  })
  const direct = await listen(t, app)
  const proxied = await behindGateway(t, direct)
  t.teardown(() => server.close())

  async function session (url, transports) {
    const stranger = io(url, { transports, forceNew: true, reconnection: false })
    const [refusal] = await once(stranger, 'connect_error')
    stranger.close()
    const client = io(url, { transports, forceNew: true, reconnection: false, auth: { token: 'good' } })
    client.on('question', (n, ack) => ack(n + 1))
    await Promise.all([once(client, 'connect'), transports.length > 1 && once(client.io.engine, 'upgrade')])
    const text = await client.emitWithAck('echo', { text: 'naïve 表' })
    const binary = digest(await client.emitWithAck('echo', Buffer.alloc(300_000, 0xfe)))
    const answer = await client.emitWithAck('ask me')
    const transport = client.io.engine.transport.name
    const [reason] = await once(client.emit('dismiss me'), 'disconnect')
    return { refusal: refusal.message, text, binary, answer, transport, reason }
  }

  for (const transports of [['polling'], ['websocket'], ['polling', 'websocket']]) {
    const expected = { ...await session(direct, transports), answer: 21, transport: transports.at(-1) }
    t.strictSame(await session(proxied, transports), expected, transports.join(', then '))
  }
})
