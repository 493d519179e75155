import { once } from 'node:events'
import http from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { readAll, send } from '../../support/servers.js'
import { connect, deferred, head, open } from '../../support/wire.js'

const BLOCK = Buffer.alloc(1 << 16)
const MORE_THAN_BUFFERS_HOLD = 128 << 20
const EVENTS = { 'content-type': 'text/event-stream' }

/** Writes until nothing more is taken, and returns the number of bytes. */
async function fill (stream) {
  let written = 0
  while (written < MORE_THAN_BUFFERS_HOLD) {
    written += BLOCK.length
    if (!stream.write(BLOCK) && await Promise.race([once(stream, 'drain'), sleep(200, 'stuck')]) === 'stuck') break
  }
  return written
}

/** Bodies flow as they are written, in both directions, and end as they really ended. */
export function streams (t, front) {
  t.test('full duplex', async (t) => {
    const req = open(await front(t, (req, res) => req.pipe(res)), { method: 'POST' })
    req.write('one')
    const [res] = await once(req, 'response')
    t.equal(String(await once(res, 'data')), 'one')
    req.end('two')
    t.equal(String(await readAll(res)), 'two')
  })

  t.test('an app answers first and reads on', async (t) => {
    const received = deferred()
    const url = await front(t, (req, res) => {
      received.resolve(readAll(req))
      res.writeHead(202, { 'content-length': 2 }).end('ok')
    })
    const client = connect(url)
    client.socket.write(head('POST / HTTP/1.1', 'Host: a', `Content-Length: ${1 + (2 << 20)}`) + 'x')
    await client.until('\r\n\r\nok')
    client.socket.write(Buffer.alloc(2 << 20))
    t.equal((await received).length, 1 + (2 << 20))
  })

  t.test('the connection is good after an early 413', async (t) => {
    const client = connect(await front(t, (req, res) => res.writeHead(req.method === 'POST' ? 413 : 200).end(`to ${req.method}`)))
    client.socket.write(head('POST / HTTP/1.1', 'Host: a', `Content-Length: ${1 + (2 << 20)}`) + 'x')
    t.match(await client.until('to POST'), /^HTTP\/1.1 413/)
    client.socket.write(Buffer.alloc(2 << 20))
    client.socket.write(head('GET / HTTP/1.1', 'Host: a'))
    t.match(await client.until('to GET'), /HTTP\/1.1 200/)
  })

  t.test('a slow client holds the app back', async (t) => {
    const written = deferred()
    const url = await front(t, async (req, res) => {
      written.resolve(await fill(res))
      res.end()
    })
    const [res] = await once(open(url).end(), 'response')
    t.ok(await written < MORE_THAN_BUFFERS_HOLD)
    t.equal((await readAll(res)).length, await written)
  })

  t.test('a slow app holds the client back', async (t) => {
    const full = deferred()
    const url = await front(t, async (req, res) => {
      await full
      res.end(String((await readAll(req)).length))
    })
    const req = open(url, { method: 'POST' })
    const written = await fill(req)
    t.ok(written < MORE_THAN_BUFFERS_HOLD)
    full.resolve()
    const [res] = await once(req.end(), 'response')
    t.equal(Number(await readAll(res)), written)
  })

  t.test('a cut response reaches the client as cut', async (t) => {
    let response
    const url = await front(t, (req, res) => {
      response = res
      res.writeHead(200, req.url === '/sized' ? { 'content-length': 99 } : {}).write('half')
    })
    for (const path of ['/sized', '/chunked']) {
      const [res] = await once(open(url, { path }).end(), 'response')
      response.destroy(new Error('crash'))
      await t.rejects(readAll(res), { code: 'ECONNRESET' }, path)
    }
    if (front.inProcess) return
    const old = connect(url)
    old.socket.write(head('GET / HTTP/1.0', 'Host: a'))
    await old.until('half')
    response.destroy(new Error('crash'))
    t.match((await old.closed).error, { code: 'ECONNRESET' }, 'HTTP/1.0')
  })

  t.test('a cut upload reaches the app as cut', async (t) => {
    const [arrived, aborted] = [deferred(), deferred()]
    const url = await front(t, (req) => req.on('data', arrived.resolve).on('close', () => aborted.resolve(req.aborted)))
    const req = open(url, { method: 'POST' })
    req.write('half')
    await arrived
    req.destroy()
    t.equal(await aborted, true)
  })

  t.test('a client that leaves frees the app', async (t) => {
    const arrived = deferred()
    const req = open(await front(t, (req, res) => arrived.resolve(res))).end()
    const res = await arrived
    req.destroy()
    await t.resolves(once(res, 'close'))
  })
}

export function idleStreams (t, front, count) {
  t.test(`${count} idle event streams block nobody`, async (t) => {
    const held = []
    const url = await front(t, (req, res) => {
      if (req.url !== '/events') return res.end('served')
      res.writeHead(200, EVENTS).write('')
      held.push(res)
    })
    const agent = new http.Agent()
    const clients = []
    while (clients.length < count) {
      const batch = Array.from({ length: 100 }, () => once(open(url, { agent, path: '/events' }).end(), 'response'))
      clients.push(...(await Promise.all(batch)).flat())
    }
    t.equal((await send(url)).text, 'served')
    for (const res of held) res.end('data: bye\n\n')
    const bodies = await Promise.all(clients.map(readAll))
    t.equal(bodies.filter((body) => String(body) === 'data: bye\n\n').length, count)
  })
}
