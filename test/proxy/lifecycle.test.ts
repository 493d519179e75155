import { once } from 'node:events'
import http from 'node:http'
import http2 from 'node:http2'
import t from 'tap'
import { startGateway } from '../support/gateway.js'
import { listen, readAll, send, serve } from '../support/servers.js'
import { connect, deferred, head, open } from '../support/wire.js'

const named = (t, name) => serve(t, (req, res) => req.resume().on('end', () => res.end(name)))

t.test('reloads under load drop no request', async (t) => {
  const overHttp2 = { url: await listen(t, http2.createServer((req, res) => req.resume().on('end', () => res.end('c')))), http2: true }
  const upstreams = [await named(t, 'a'), await named(t, 'b'), overHttp2]
  const { url, reload } = await startGateway(t, { upstreams: { legacy: upstreams[0] } })
  const agent = new http.Agent({ keepAlive: true })
  const answers = new Set()
  const requests = [{}, { method: 'POST', body: 'x' }, { method: 'POST', headers: { 'transfer-encoding': 'chunked' }, body: 'x' }]
  let sent = 0
  await Promise.all([...requests, ...requests].map(async (request) => {
    for (let i = 0; i < 60; i++) {
      if (++sent % 10 === 0) await reload({ upstreams: { legacy: upstreams[sent % 3] } })
      answers.add((await send(url, '/', { agent, ...request })).text)
    }
  }))
  t.strictSame([...answers].sort(), ['a', 'b', 'c'])
})

t.test('a stream outlives the removal of its upstream, and a bad config changes nothing', async (t) => {
  const arrived = deferred()
  const legacy = await named(t, 'legacy')
  const fastify = await serve(t, (req, res) => arrived.resolve(res))
  const { url, reload } = await startGateway(t, { upstreams: { legacy, fastify }, routes: [{ prefix: '/', stage: 'migrated' }] })
  const pending = send(url)
  const res = await arrived
  await reload({ upstreams: { legacy } })
  await t.rejects(reload({ upstreams: {} }), { code: 'CROSSFADE_CONFIG' })
  res.end('fastify')
  t.strictSame([(await pending).text, (await send(url)).text], ['fastify', 'legacy'])
})

t.test('a drain lets requests finish and takes no new connection', async (t) => {
  const arrived = deferred()
  const legacy = await serve(t, (req, res) => {
    res.setHeader('set-cookie', ['a=1', 'b=2'])
    if (req.url === '/slow') arrived.resolve(res)
    else res.end(req.url)
  })
  const { url, close } = await startGateway(t, { upstreams: { legacy }, timeouts: { drain: 60_000 } })
  const [idle, busy] = [connect(url), connect(url)]
  idle.socket.write(head('GET /first HTTP/1.1', 'Host: a'))
  busy.socket.write(head('GET /slow HTTP/1.1', 'Host: a'))
  await idle.until('/first')
  const res = await arrived

  const closed = close()
  idle.socket.write(head('GET /second HTTP/1.1', 'Host: a'))
  t.match((await idle.closed).text, /\/first.*a=1.*b=2.*Connection: close.*\/second$/s, 'a request in transit')
  await t.rejects(send(url), { code: 'ECONNREFUSED' })
  res.end('slow')
  t.match((await busy.closed).text, /a=1.*b=2.*Connection: close.*slow$/s, 'a request under way, whose client is told not to send more')
  await closed
})

t.test('a drain answers every pipelined request', async (t) => {
  const { url, close } = await startGateway(t, { upstreams: { legacy: await named(t, 'answer') }, timeouts: { drain: 60_000 } })
  const client = connect(url)
  const request = head('GET / HTTP/1.1', 'Host: a')
  client.socket.write(request)
  await client.until('answer')
  client.socket.write(request.repeat(3))
  await close()
  t.equal((await client.closed).text.match(/answer/g).length, 4)
})

t.test('a drain ends at its limit', async (t) => {
  const { url, close } = await startGateway(t, { upstreams: { legacy: await serve(t, (req, res) => res.write('never ends')) } })
  const [res] = await once(open(url).end(), 'response')
  await Promise.all([close(), t.rejects(readAll(res), { code: 'ECONNRESET' })])
})

t.test('a drain cuts event streams and tunnels, and still waits for other requests', async (t) => {
  const arrived = deferred()
  const app = http.createServer((req, res) => req.url === '/slow' ? arrived.resolve(res) : res.writeHead(200, { 'content-type': 'text/event-stream' }).write('open'))
  app.on('upgrade', (req, socket) => socket.write(head('HTTP/1.1 101 Switching Protocols', 'Connection: upgrade', 'Upgrade: echo') + 'open'))
  const { url, close } = await startGateway(t, { upstreams: { legacy: await listen(t, app) }, timeouts: { drain: '1h' } })
  const [events, tunnel] = [connect(url), connect(url)]
  events.socket.write(head('GET / HTTP/1.1', 'Host: a'))
  tunnel.socket.write(head('GET / HTTP/1.1', 'Host: a', 'Connection: upgrade', 'Upgrade: echo'))
  const slow = send(url, '/slow')
  const [res] = await Promise.all([arrived, events.until('open'), tunnel.until('open')])
  const closed = close()
  await Promise.all([events.closed, tunnel.closed])
  res.end('slow')
  t.equal((await slow).text, 'slow')
  await closed
})
