import { once } from 'node:events'
import http2 from 'node:http2'
import net from 'node:net'
import t from 'tap'
import { startGateway } from '../support/gateway.js'
import { listen, readAll, send, serve } from '../support/servers.js'
import { head, open } from '../support/wire.js'

const before = async (t, legacy) => (await startGateway(t, { upstreams: { legacy } })).url
const UPLOAD = { method: 'POST', headers: { 'transfer-encoding': 'chunked' }, body: 'x' }

const INVALID = {
  'a control character in the reason': head('HTTP/1.1 200 O\x01K', 'Content-Length: 0'),
  'a control character in a header': head('HTTP/1.1 200 OK', 'X-A: \x01', 'Content-Length: 0'),
  'status 099': head('HTTP/1.1 099 Low', 'Content-Length: 0'),
  'two lengths': head('HTTP/1.1 200 OK', 'Content-Length: 1', 'Content-Length: 2') + 'ab',
  'a length and chunks': head('HTTP/1.1 200 OK', 'Content-Length: 1', 'Transfer-Encoding: chunked') + '0\r\n\r\n',
  'an unasked switch': head('HTTP/1.1 101 Switching Protocols', 'Connection: Upgrade', 'Upgrade: websocket'),
  'half a head': 'HTTP/1.1 200 OK\r\nX-A',
  'only a hint': head('HTTP/1.1 103 Early Hints'),
  'endless headers': head('HTTP/1.1 200 OK', `X-A: ${'a'.repeat(300_000)}`)
}

t.test('an invalid answer gives 502', async (t) => {
  let bytes
  const url = await before(t, await serve(t, (req) => req.resume().on('end', () => req.socket.end(bytes, 'latin1'))))
  for (const [name, answer] of Object.entries(INVALID)) {
    bytes = answer
    t.match(await Promise.all([send(url), send(url, '/', UPLOAD)]), [{ status: 502 }, { status: 502 }], name)
  }
})

t.test('a body after HEAD, 204 or 304 never becomes the next answer', async (t) => {
  const app = net.createServer((socket) => socket.on('error', () => {}).on('data', (request) => {
    const status = /\/(\d+)/.exec(String(request))[1]
    socket.write(head(`HTTP/1.1 ${status} Status`, 'Content-Length: 5') + (status === '201' ? 'fresh' : 'stray'))
  }))
  const url = await before(t, await listen(t, app))
  for (const [method, status] of [['HEAD', 200], ['GET', 204], ['GET', 304]]) {
    const answer = await send(url, `/${status}`, { method })
    t.strictSame([answer.status, answer.text, answer.headers['content-length']], [status, '', status === 204 ? undefined : '5'])
    t.match(await send(url, '/201', { method: 'POST' }), { status: 201, text: 'fresh' })
  }
})

t.test('an HTTP/2 answer that stops short is cut', async (t) => {
  let stop
  let socket
  const app = http2.createServer((req, res) => {
    res.writeHead(200, req.url === '/sized' ? { 'content-length': 99 } : {}).write('half')
    stop = { stream: () => res.destroy(new Error('crash')), session: () => req.stream.session.destroy(), socket: () => socket.destroy() }
  })
  app.on('connection', (latest) => { socket = latest })
  const url = await before(t, { url: await listen(t, app), http2: true })
  for (const path of ['/sized', '/chunked']) {
    for (const what of ['stream', 'session', 'socket']) {
      const [res] = await once(open(url, { path }).end(), 'response')
      stop[what]()
      await t.rejects(readAll(res), { code: 'ECONNRESET' }, `${path}, ${what}`)
    }
  }
})
