import { once } from 'node:events'
import http2 from 'node:http2'
import { Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import compress from '@fastify/compress'
import cors from '@fastify/cors'
import multipart from '@fastify/multipart'
import Fastify from 'fastify'
import t from 'tap'
import { compatPlugin, compatServerOptions } from '../../gateway/compat/index.js'
import { addRoutes, ask, compatApp, listen } from './apps.js'

const post = (type, body, path = '/users') => ({ method: 'POST', path, headers: { 'content-type': type }, body })
const bodyOf = async (port, request) => JSON.parse((await ask(port, request)).body).body
const ownParser = [{ parseAs: 'string' }, async (request, text) => `own ${text}`]

t.test('the root can set its own handlers, with no warning', async (t) => {
  const warnings = t.capture(process, 'emitWarning')
  const app = await compatApp(t, { express: 4 }, { allowErrorHandlerOverride: false })
  app.setNotFoundHandler((request, reply) => reply.code(404).send({ missing: request.url }))
  app.setErrorHandler(async (error, request, reply) => {
    if (error.status !== 400) throw error
    return reply.code(400).send({ why: error.type ?? error.message })
  })
  const port = await listen(addRoutes(app))
  t.match(await ask(port, { path: '/n%zz' }), { status: 404, body: '{"missing":"/n%zz"}', headers: { etag: /^W/ } })
  t.match(await ask(port, { path: '/users/%zz' }), { status: 400, body: 'Failed to decode param' })
  t.match(await ask(port, post('application/json', '{')), { status: 400, body: '{"why":"entity.parse.failed"}' })
  t.match(await ask(port, { path: '/throw/plain' }), { status: 500, body: '<!DOCTYPE html>' }, 'a rethrown error gets the page')
  t.equal((await ask(port, { method: 'OPTIONS', path: '/users' })).headers.allow, 'POST,GET,HEAD')
  t.same(warnings(), [])
})

t.test('@fastify/cors answers preflights, and Allow is sent where it declines', async (t) => {
  const app = await compatApp(t, { express: 4 })
  await app.register(cors, { origin: (origin, done) => done(null, origin === 'http://localhost') })
  const port = await listen(addRoutes(app))
  const preflight = (origin) => ask(port, { method: 'OPTIONS', path: '/users', headers: { origin, 'access-control-request-method': 'POST' } })
  t.match(await preflight('http://localhost'), { status: 204, headers: { 'access-control-allow-origin': 'http://localhost' } })
  t.match(await preflight('http://localhost:1'), { status: 200, headers: { allow: 'POST,GET,HEAD' } })
  for (const [path, status] of [['/users/%zz', 400], ['/users//posts/1', 404]]) {
    const response = await ask(port, { path, headers: { origin: 'http://localhost' } })
    t.match(response, { status, headers: { 'access-control-allow-origin': 'http://localhost' } }, `${path} is refused with CORS headers`)
  }
})

t.test('@fastify/multipart reads uploads', async (t) => {
  const app = await compatApp(t, { express: 4 })
  await app.register(multipart)
  app.post('/upload', async (request) => (await request.file()).toBuffer())
  const form = '--b\r\nContent-Disposition: form-data; name="f"; filename="f.txt"\r\n\r\nhello\r\n--b--\r\n'
  t.equal((await ask(await listen(app), post('multipart/form-data; boundary=b', form, '/upload'))).body, 'hello')
})

t.test('@fastify/compress keeps the ETag, and a body is inflated once', async (t) => {
  const app = await compatApp(t, { express: 4 })
  await app.register(compress, { threshold: 0 })
  const port = await listen(addRoutes(app))
  const { etag } = (await ask(port, { path: '/users' })).headers
  const headers = { 'accept-encoding': 'gzip' }
  t.match((await ask(port, { path: '/users', headers })).headers, { etag, 'content-encoding': 'gzip' })
  for (const method of ['GET', 'HEAD']) {
    const response = await ask(port, { method, path: '/users', headers: { ...headers, 'if-none-match': etag } })
    t.same([response.status, response.headers['content-encoding']], [304, undefined], method)
  }
  const request = post('application/json', gzipSync('{"a":1}'))
  request.headers['content-encoding'] = 'gzip'
  t.same(await bodyOf(port, request), { a: 1 })
  t.equal((await ask(port, { ...request, body: 'not gzip' })).status, 400)
})

t.test("the app's own parsers win, added before or after", async (t) => {
  for (const type of ['application/json', 'application/x-www-form-urlencoded', 'text/plain', 'text/xml', /^text\//, '*']) {
    for (const when of ['before', 'after']) {
      const app = Fastify(compatServerOptions({ express: 4 }))
      t.teardown(() => app.close())
      if (when === 'before') app.addContentTypeParser(type, ...ownParser)
      await app.register(compatPlugin, { express: 4 })
      if (when === 'after') app.addContentTypeParser(type, ...ownParser)
      const sent = typeof type === 'string' && type !== '*' ? type : 'text/csv'
      t.equal(await bodyOf(await listen(addRoutes(app)), post(sent, 'x')), 'own x', `${type} ${when}`)
    }
  }
})

t.test("a route's bodyLimit replaces the limit, even at Fastify's default", async (t) => {
  const app = await compatApp(t, { express: 4 })
  for (const bodyLimit of [200_000, 1024 * 1024]) app.post(`/${bodyLimit}`, { bodyLimit }, async () => 'read')
  const port = await listen(addRoutes(app))
  const statusOf = async (path, size) => (await ask(port, post('application/json', `["${'x'.repeat(size)}"]`, path))).status
  t.equal(await statusOf('/users', 150_000), 413)
  t.equal(await statusOf('/200000', 150_000), 200)
  t.equal(await statusOf('/200000', 250_000), 413)
  t.equal(await statusOf('/1048576', 250_000), 200)
})

t.test('streams pass untouched', async (t) => {
  const app = await compatApp(t, { express: 4 })
  app.get('/', (request, reply) => reply.type('image/png').send(Readable.from(['a', 'b'])))
  const { body, headers } = await ask(await listen(app), { path: '/' })
  t.same([body, headers.etag], ['ab', undefined])
})

t.test('bodies are read over HTTP/2', async (t) => {
  for (const express of [4, 5]) {
    const port = await listen(addRoutes(await compatApp(t, { express }, { http2: true })))
    const session = http2.connect(`http://127.0.0.1:${port}`)
    const stream = session.request({ ':method': 'POST', ':path': '/users', 'content-type': 'application/json' }).end('{"a":1}')
    t.same(JSON.parse(Buffer.concat(await stream.toArray())).body, { a: 1 })
    session.close()
    await once(session, 'close')
  }
})
