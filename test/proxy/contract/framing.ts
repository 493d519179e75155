import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { readAll } from '../../support/servers.js'
import { connect, head, headerBytes, open, talk } from '../../support/wire.js'
import { bothWays, digest } from './compare.js'

const last = (line, ...fields) => head(`${line} HTTP/1.1`, 'Host: a', ...fields, 'Connection: close')
const kept = (line, ...fields) => head(`${line} HTTP/1.1`, 'Host: a', ...fields)
const H2C = ['Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AAMAAABk']
const NAME = headerBytes('naïve 表')

const CONVERSATIONS = {
  'HTTP/1.0': head('GET / HTTP/1.0', 'Host: a'),
  'HTTP/1.0 without Host': head('GET / HTTP/1.0'),
  'HTTP/1.0 with a body': head('POST / HTTP/1.0', 'Content-Length: 2') + 'hi',
  'HTTP/1.0 with keep-alive': head('GET /1 HTTP/1.0', 'Connection: keep-alive') + head('GET /2 HTTP/1.0'),
  'HTTP/1.0 with Expect': head('POST / HTTP/1.0', 'Expect: 100-continue', 'Content-Length: 2') + 'hi',
  pipelining: kept('GET /slow') + kept('POST /2', 'Content-Length: 2') + 'hi' + kept('HEAD /3') + last('GET /4'),
  'OPTIONS *': last('OPTIONS *'),
  'an absolute target': last('GET http://a/b?c'),
  'spelling and repeats of headers': last('GET /', 'x-ONE: 1', 'Cookie: a=1', 'X-one: 2', 'Cookie: b=2', `X-Name: ${NAME}`),
  'a non-ASCII disposition after the length': last('PUT /', 'Content-Length: 1', `Content-Disposition: inline; filename="${NAME}"`) + 'x',
  'POST with no length': last('POST /'),
  'POST with length 0': last('POST /', 'Content-Length: 0'),
  'GET with length 0': last('GET /', 'Content-Length: 0'),
  'DELETE with no length': last('DELETE /'),
  'DELETE with length 0': last('DELETE /', 'Content-Length: 0'),
  'a Trailer header with no chunks': last('GET /', 'Trailer: x-sum', 'Content-Length: 0'),
  'an unknown expectation': last('GET /', 'Expect: tea'),
  'Expect with the body already sent': last('PUT /', 'Expect: 100-continue', 'Content-Length: 2', `X-Name: ${NAME}`) + 'hi',
  'TE: trailers': last('GET /', 'TE: trailers'),
  'Connection naming the length and the host': kept('POST /', 'Connection: close, content-length, host', 'Content-Length: 2') + 'hi'
}

const ok = (line, ...fields) => head(`HTTP/1.1 ${line}`, ...fields, 'Connection: close')
const SIZED = ok('200 OK', 'Content-Length: 2') + 'hi'

const ANSWERS = {
  'a reason of its own': ok('200 All Good', 'Content-Length: 0'),
  'a UTF-8 reason': ok(`200 ${NAME}`, 'Content-Length: 0'),
  'no reason': ok('200 ', 'Content-Length: 0'),
  999: ok('999 Denied', 'Content-Length: 2') + 'no',
  '204 with a length': ok('204 No Content', 'Content-Length: 0'),
  '304 with a length': ok('304 Not Modified', 'Content-Length: 50'),
  426: ok('426 Upgrade Required', 'Upgrade: websocket', 'Content-Length: 0'),
  '102 and 103': head('HTTP/1.1 102 Processing') + head('HTTP/1.1 103 Early Hints', 'Link: <a>', 'Link: <b>') + SIZED,
  'an unasked 100': head('HTTP/1.1 100 Continue') + SIZED,
  'an unasked 100 after a 102': head('HTTP/1.1 102 Processing') + head('HTTP/1.1 100 Continue') + SIZED,
  'a disposition after the length': ok('200 OK', 'Content-Length: 0', `Content-Disposition: inline; filename="${NAME}"`),
  'a body that ends with the connection': ok('200 OK') + 'all of it',
  'HTTP/1.0': head('HTTP/1.0 200 OK', 'X-A: 1', 'x-a: 2') + 'all of it',
  'unannounced trailers': ok('200 OK', 'Transfer-Encoding: chunked') + `2;ext=1\r\nhi\r\n0\r\nX-Sum: ${NAME}\r\n\r\n`
}

const withoutHop = (text) => text.replace(/^(date|connection|keep-alive): .*\r\n/gim, '')

function linesOf (rawHeaders) {
  const lines = rawHeaders.flatMap((name, i) => i % 2 === 0 ? `${name.toLowerCase()}: ${rawHeaders[i + 1]}` : [])
  return lines.filter((line) => !/^(x-forwarded-|connection|transfer-encoding|trailer|host: $)/.test(line)).sort()
}

/** HTTP/1 byte by byte: old clients, pipelining and unusual framing. */
export function framing (t, front) {
  t.test('what clients send', async (t) => {
    const same = await bothWays(t, front, async (req, res) => {
      const body = String(await readAll(req))
      if (req.url === '/slow') await sleep(30)
      const text = JSON.stringify([req.method, req.url, linesOf(req.rawHeaders), body])
      res.writeHead(200, { 'Content-Length': Buffer.byteLength(text) }).end(text)
    })
    for (const [name, bytes] of Object.entries(CONVERSATIONS)) {
      t.match(await same(name, async (url) => withoutHop(await talk(url, bytes))), /^HTTP\/1.1 (100|200|417)/, 'and it is served')
    }
  })

  t.test('an h2c offer is declined, and the connection goes on', async (t) => {
    const url = await front(t, async (req, res) => res.end(`<${req.url}:${await readAll(req)}>`))
    const offers = kept('GET /1') + kept('GET /2', ...H2C) + kept('POST /3', ...H2C, 'Content-Length: 2') + 'hi' + last('GET /4')
    t.strictSame((await talk(url, offers)).match(/<.*?>/g), ['</1:>', '</2:>', '</3:hi>', '</4:>'])
  })

  t.test('an app that refuses an upload and hangs up is heard', async (t) => {
    const url = await front(t, (req, res) => res.writeHead(413, { connection: 'close', 'content-length': 7 }).end('too big'))
    const statuses = []
    for (let i = 0; i < 5; i++) {
      const client = connect(url)
      client.socket.write(head('POST / HTTP/1.1', 'Host: a', `Content-Length: ${4 << 20}`))
      client.socket.write(Buffer.alloc(4 << 20))
      statuses.push((await client.until('\r\n\r\n')).slice(9, 12))
      client.socket.destroy()
    }
    t.strictSame(statuses, Array(5).fill('413'))
  })

  t.test('h2c offers do not pile up on a connection', async (t) => {
    const warnings = []
    const note = ({ name }) => warnings.push(name)
    process.on('warning', note)
    t.teardown(() => { process.off('warning', note) })
    const client = connect(await front(t, (req, res) => res.end(`<${req.url}>`)))
    for (let i = 0; i < 30; i++) {
      client.socket.write(head(`GET /${i} HTTP/1.1`, 'Host: a', 'Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: '))
      await client.until(`</${i}>`)
    }
    t.strictSame(warnings, [])
  })

  t.test('a client that half-closes gets its answer', async (t) => {
    const url = await front(t, (req, res) => res.end('answer'))
    for (const bytes of [head('GET / HTTP/1.0'), kept('GET /'), kept('POST /', 'Content-Length: 2') + 'hi']) {
      t.match(await talk(url, bytes, { halfClose: true }), /^HTTP\/1.1 200.*answer/s)
    }
  })

  t.test('fields of one hop stop at the gateway', async (t) => {
    const url = await front(t, (req, res) => res.writeHead(200, front.inProcess ? {} : { connection: 'x-inner', 'x-inner': 'hop' }).end(req.rawHeaders.join()))
    t.notMatch(await talk(url, last('GET /', 'Connection: x-outer', 'X-Outer: hop', 'Keep-Alive: hop', 'Proxy-Connection: hop')), /hop/)
  })

  t.test('what apps answer', async (t) => {
    let bytes
    const same = await bothWays(t, front, (req) => req.resume().on('end', () => req.socket.end(bytes, 'latin1')))
    const ask = (options, delay = 0) => async (url) => {
      const hints = []
      const req = open(url, options).on('information', ({ statusCode, rawHeaders }) => statusCode > 100 && hints.push(statusCode, rawHeaders))
      const [res] = await once(req.end(), 'response')
      await sleep(delay)
      const body = digest(await readAll(res))
      return { hints, status: res.statusCode, reason: res.statusMessage, headers: linesOf(res.rawHeaders), body, trailers: res.rawTrailers }
    }
    const upload = { method: 'POST', headers: { 'transfer-encoding': 'chunked' } }
    for (const [name, answer] of Object.entries(ANSWERS)) {
      bytes = answer
      await same(name, ask({}))
      await same(`${name}, to an upload`, ask(upload))
    }
    for (const size of [100_000, 8 << 20]) {
      for (const fields of [[], [`Content-Length: ${size}`]]) {
        bytes = ok('200 OK', ...fields) + 'x'.repeat(size)
        await same(`${size} bytes and a close, read slowly ${fields}`, ask({}, 50))
        await same('the same, to an upload', ask(upload, 50))
      }
    }
  })

  t.test('an HTTP/1.0 client gets no chunks and no hints', async (t) => {
    const client = connect(await front(t, (req, res) => {
      if (!front.inProcess) res.writeProcessing()
      res.write('one')
      res.end('two')
    }))
    client.socket.write(head('GET / HTTP/1.0', 'Connection: keep-alive'))
    t.match((await client.closed).text, /^HTTP\/1.1 200.*\r\n\r\nonetwo$/s)
  })
}
