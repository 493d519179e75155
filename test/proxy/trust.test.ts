import { X509Certificate } from 'node:crypto'
import { readFileSync } from 'node:fs'
import http2 from 'node:http2'
import https from 'node:https'
import { join } from 'node:path'
import t from 'tap'
import { certificateFor } from '../support/certificates.js'
import { folderWith } from '../support/files.js'
import { startGateway } from '../support/gateway.js'
import { deadUrl, listen, send, serve } from '../support/servers.js'
import { connect, head, talk } from '../support/wire.js'

const SECRET = 'a-secret-of-some-length'
const showHeaders = (side) => (req, res) => res.end(JSON.stringify({ side, ...req.headers }))
const seenBy = async (url, headers) => JSON.parse((await send(url, '/', { headers })).text)

for (const [overHttp2, createServer] of [[false, https.createServer], [true, http2.createSecureServer]]) {
  t.test(`certificates are verified (http2: ${overHttp2})`, async (t) => {
    const { tls, caFile: ca } = await certificateFor(t, 'app.internal')
    const other = await certificateFor(t, 'app.internal')
    const app = await listen(t, createServer(tls, (req, res) => res.end()), { scheme: 'https' })
    const statusWith = async (settings, host) => {
      const { url } = await startGateway(t, { upstreams: { legacy: { url: app, http2: overHttp2, ...settings } } })
      const requests = [{ headers: { host } }, { method: 'POST', headers: { host, 'transfer-encoding': 'chunked' }, body: 'x' }]
      return await Promise.all(requests.map(async (request) => (await send(url, '/', request)).status))
    }
    const servername = 'app.internal'
    t.strictSame(await statusWith({ servername }, servername), [502, 502], 'an unknown authority')
    t.strictSame(await statusWith({ servername, ca: other.caFile }, servername), [502, 502], 'another authority')
    t.strictSame(await statusWith({ servername, ca }, 'shop.example'), [200, 200], 'its own authority, whatever the Host')
    t.strictSame(await statusWith({ ca }, servername), [502, 502], 'the Host cannot vouch for a name')
  })
}

t.test('an authority\'s file is read however it was saved, or refused by name', async (t) => {
  const { tls, caFile } = await certificateFor(t, '127.0.0.1')
  const [pem, other] = [caFile, (await certificateFor(t, 'other')).caFile].map((file) => readFileSync(file, 'utf8'))
  const app = await listen(t, https.createServer(tls, (req, res) => res.end()), { scheme: 'https' })
  const start = (content) => startGateway(t, { upstreams: { legacy: { url: app, ca: join(folderWith(t, { 'ca.pem': content }), 'ca.pem') } } })
  const saved = {
    'UTF-16': Buffer.from(`\uFEFF${pem}`, 'utf16le'),
    'a BOM, CRLF and blank lines': `\uFEFF${pem.replace(/\r?\n/g, '\r\n\r\n')}`,
    indented: pem.replace(/^/gm, '  '),
    'a bundle with names': Buffer.from(`Autorité\n${other.trim()}${pem}`, 'latin1')
  }
  for (const [name, content] of Object.entries(saved)) t.equal((await send((await start(content)).url)).status, 200, name)
  for (const content of ['', tls.key, new X509Certificate(pem).raw]) await t.rejects(start(content), /ca\.pem holds no PEM certificate/)
  await t.rejects(start(other + pem.replace(/\n.{20}/, '\n')), /ca\.pem is damaged in certificate 2/)
})

t.test('X-Forwarded headers count only from a trusted proxy', async (t) => {
  const upstreams = { legacy: await serve(t, showHeaders('legacy')) }
  const claims = { host: 'near.example', 'x-forwarded-for': '203.0.113.7', 'x-forwarded-proto': 'https', 'x-forwarded-host': 'far.example' }
  const forwarded = async (trustProxy, headers) => {
    const seen = await seenBy((await startGateway(t, { upstreams, trustProxy })).url, headers)
    return ['for', 'proto', 'host'].map((name) => seen[`x-forwarded-${name}`])
  }
  const own = ['127.0.0.1', 'http', 'near.example']
  t.strictSame(await forwarded([], claims), own)
  t.strictSame(await forwarded(['10.0.0.0/8'], claims), own)
  t.strictSame(await forwarded(['loopback'], { host: claims.host }), own)
  t.strictSame(await forwarded(['loopback'], claims), ['203.0.113.7, 127.0.0.1', 'https', 'far.example'])
})

t.test('the force header needs the secret, and is never forwarded', async (t) => {
  const upstreams = { legacy: await serve(t, showHeaders('legacy')), fastify: await serve(t, showHeaders('fastify')) }
  const { url } = await startGateway(t, { upstreams, debug: { forceSecret: SECRET, upstreamHeader: true } })
  for (const [secret, side] of [[SECRET, 'fastify'], ['wrong', 'legacy']]) {
    const res = await send(url, '/', { headers: { 'X-Crossfade-Force': `fastify ${secret}` } })
    t.strictSame([JSON.parse(res.text).side, res.headers['x-crossfade-upstream']], [side, side])
    t.notMatch(res.text, /force/i)
  }
})

t.test('logs say what happened and hold no secret', async (t) => {
  const { url, logs } = await startGateway(t, {
    upstreams: { legacy: await serve(t, (req, res) => res.setHeader('set-cookie', SECRET).end()), fastify: await deadUrl() },
    routes: [{ name: 'users', prefix: '/users', stage: 'migrated', fallback: false }],
    accessLog: true
  })
  for (const path of ['/users', '/other', `http://me:${SECRET}@app.example/x`]) {
    await send(url, `${path}?token=${SECRET}`, { headers: { authorization: SECRET, cookie: SECRET } })
  }
  t.match(logs.filter(({ msg }) => msg === 'request'), [
    { method: 'GET', path: '/users', rule: 'users', upstream: 'fastify', status: 502, ms: Number, client: '127.0.0.1' },
    { path: '/other', upstream: 'legacy', status: 200 },
    { path: 'http://app.example/x' }
  ])
  t.notMatch(JSON.stringify(logs), SECRET)
})

t.test('bytes that are no request are refused, and never reach the app', async (t) => {
  let calls = 0
  const legacy = await serve(t, (req, res) => res.end(String(++calls)))
  const { url } = await startGateway(t, { upstreams: { legacy }, limits: { headerSize: 16_384, headersTimeout: 200 } })
  t.match(await talk(url, head('GET / HTTP/1.1', 'Host: a', `Cookie: ${'c'.repeat(200_000)}`)), /^HTTP\/1.1 431.*16384 bytes/s)
  t.match(await talk(url, 'hello\r\n\r\n'), /^HTTP\/1.1 400/)
  t.match(await talk(url, head('POST / HTTP/1.1', 'Host: a', 'Content-Length: 5', 'Transfer-Encoding: chunked') + '0\r\n\r\n'), /^HTTP\/1.1 400/)
  const slow = connect(url)
  slow.socket.write('GET / HTTP/1.1\r\nHost: a\r\n')
  t.match((await slow.closed).text, /^HTTP\/1.1 408/)
  t.equal((await send(url)).text, '1')
})
