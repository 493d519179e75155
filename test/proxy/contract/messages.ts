import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import http from 'node:http'
import { gzipSync } from 'node:zlib'
import { readAll } from '../../support/servers.js'
import { headerBytes, open } from '../../support/wire.js'
import { bothWays, digest, endToEnd } from './compare.js'

const NAME = headerBytes('naïve 表.txt')
const DISPOSITION = `attachment; filename="${NAME}"`
const CHUNKED = { 'transfer-encoding': 'chunked' }
const post = (type, body, headers) => ({ method: 'POST', headers: { 'content-type': type, ...headers }, body })

const TARGETS = [
  '/q?x=1&y[]=2&x=3&bare&z=+%20', '/a?to=/b?c', '/a?', '/one%2Ftwo', '//x///y/', '/na%EFve', '/100%', '/%00', '/..hidden', '/a/../b',
  '/a/%2e%2e/b', '/a\\b', '/a;v=1', '/a#b', '/{a}|"b"', `/${'t'.repeat(4000)}`
]

const REQUESTS = {
  ...Object.fromEntries(TARGETS.map((path) => [`target ${path.slice(0, 30)}`, { path }])),
  ...Object.fromEntries(http.METHODS.filter((method) => method !== 'CONNECT').map((method) => [method, { method }])),
  'non-ASCII header': { headers: { 'x-name': NAME } },
  'non-ASCII header on a streamed upload': post('text/plain', Buffer.from('x'), { 'x-name': NAME, ...CHUNKED }),
  'non-ASCII header on a large upload': post('text/plain', randomBytes(300_000), { 'x-name': NAME }),
  'repeated and empty headers': { headers: { 'x-tag': ['a', 'b'], 'x-empty': '' } },
  'a large cookie': { headers: { cookie: `a=1; b=${'c'.repeat(12_000)}` } },
  'headers named like object keys': { headers: { constructor: 'a', tostring: 'b' } },
  'JSON with its own spacing and digits': post('application/json', '{"n" :  1.10, "big":18446744073709551615}'),
  'invalid JSON': post('application/json', '[1,'),
  'empty JSON': post('application/json', ''),
  'a malformed content type': post(';;', 'x'),
  'no content type': { method: 'PUT', body: 'x' },
  'Latin-1': post('text/plain; charset=latin1', Buffer.from([0xef, 0xff])),
  gzip: post('application/json', gzipSync('[]'), { 'content-encoding': 'gzip' }),
  '8 MB': post('multipart/form-data; boundary=x', randomBytes(8 << 20)),
  'GET with a body': { headers: { 'content-length': 2 }, body: '{}' },
  'chunked GET': { headers: CHUNKED, body: 'abc' },
  'chunked DELETE': { method: 'DELETE', headers: CHUNKED, body: 'abc' },
  'chunked and empty': { method: 'POST', headers: CHUNKED },
  trailers: { ...post('text/plain', 'abc', { ...CHUNKED, trailer: 'x-sum' }), trailers: { 'x-sum': '6' } }
}

const answer = (status, headers, body) => (res) => res.writeHead(status, headers).end(body)

const RESPONSES = {
  ...Object.fromEntries([201, 299, 404, 418, 500, 502, 599].map((status) => [`status ${status}`, answer(status, {}, 'body')])),
  204: answer(204, {}),
  205: answer(205, { 'content-length': 0 }),
  206: answer(206, { 'content-range': 'bytes 0-1/9' }, 'ab'),
  304: answer(304, { etag: '"v"' }),
  '503 with Retry-After': answer(503, { 'retry-after': '0' }, 'later'),
  redirect: answer(307, { location: '../a?b=%2f' }),
  cookies: answer(200, { 'set-cookie': ['x=1; Expires=Fri, 01 Jan 2100 00:00:00 GMT', 'y=2'], link: ['<a>', '<b>'] }),
  gzip: answer(200, { 'content-encoding': 'gzip' }, gzipSync('text')),
  'non-ASCII headers': answer(200, { 'x-name': NAME, 'content-disposition': DISPOSITION, 'content-length': 1 }, Buffer.from('x')),
  'non-ASCII headers ahead of the body': (res) => {
    res.writeHead(200, { 'x-name': NAME }).write(Buffer.alloc(0))
    setTimeout(() => res.end('x'), 10)
  },
  trailers: (res) => {
    res.writeHead(200, { trailer: 'x-sum' }).write('abc')
    res.addTrailers({ 'x-sum': '6' })
    res.end()
  },
  'early hints': (res) => {
    res.writeEarlyHints({ link: '</s.js>; rel=preload; as=script' })
    res.end('x')
  },
  '4 MB': answer(200, {}, randomBytes(4 << 20))
}

async function observe (url, { body, trailers, ...options }) {
  const req = open(url, options)
  const interim = []
  req.on('information', ({ statusCode, headers }) => interim.push([statusCode, endToEnd(headers)]))
  if (trailers) req.addTrailers(trailers)
  const [res] = await once(req.end(body), 'response')
  const bytes = await readAll(res)
  return { interim, status: res.statusCode, headers: endToEnd(res.headers), body: digest(bytes), trailers: { ...res.trailers } }
}

/** What the app sees and the client gets, over any protocol. */
export function messages (t, front) {
  t.test('requests', async (t) => {
    const seen = []
    const same = await bothWays(t, front, async (req, res) => {
      const body = digest(await readAll(req))
      const host = req.headers.host ?? req.headers[':authority']
      seen.push({ method: req.method, url: req.url, host, headers: endToEnd(req.headers), body, trailers: endToEnd(req.trailers) })
      res.writeHead(204).end()
    })
    for (const [name, request] of Object.entries(REQUESTS)) {
      const headers = { host: 'app.example:81', ...request.headers }
      await same(name, async (url) => ({ got: await observe(url, { ...request, headers }), seen: seen.splice(0) }))
    }
  })

  t.test('responses', async (t) => {
    let respond
    let calls = 0
    const same = await bothWays(t, front, (req, res) => {
      calls++
      // An HTTP/1.1 server would add a length to some answers, and an HTTP/2 server would not.
      res.removeHeader('content-length')
      req.resume().on('end', () => respond(res))
    })
    const ask = (request) => async (url) => {
      calls = 0
      return { ...await observe(url, request), calls }
    }
    for (const [name, response] of Object.entries(RESPONSES)) {
      respond = response
      await same(name, ask({}))
      await same(`${name}, to an upload`, ask({ method: 'POST', headers: CHUNKED, body: 'x' }))
    }
    respond = answer(200, { 'content-length': 77 })
    await same('HEAD with a length', ask({ method: 'HEAD' }))
  })

  t.test('Expect is for the app to grant or refuse', async (t) => {
    const same = await bothWays(t, front, () => {}, {
      checkContinue (req, res) {
        if (req.url === '/refuse') return res.writeHead(403).end('no')
        res.writeContinue()
        req.pipe(res)
      }
    })
    for (const path of ['/grant', '/refuse']) {
      await same(path, async (url) => {
        const req = open(url, { path, method: 'PUT', headers: { expect: '100-continue', 'content-length': 3 } })
        req.on('continue', () => req.end('abc'))
        const [res] = await once(req, 'response')
        return [res.statusCode, String(await readAll(res)), req.writableEnded]
      })
    }
  })
}
