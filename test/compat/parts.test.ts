import { isDeepStrictEqual } from 'node:util'
import Fastify from 'fastify'
import t from 'tap'
import { compatPlugin, compatServerOptions } from '../../gateway/compat/index.js'
import { addRoutes, ask, compatApp, listen } from './apps.js'

const json = { 'content-type': 'application/json' }

/** For each part, a request that shows it and what to look at. */
const probes = {
  routing: [{ path: '/USERS/' }, (response) => response.status],
  query: [{ path: '/users?a[b]=1' }, (response) => JSON.parse(response.body).query],
  body: [{ method: 'DELETE', path: '/users/1', headers: json, body: '' }, (response) => response.status],
  contentType: [{ path: '/send/text' }, (response) => response.headers['content-type']],
  etag: [{ path: '/send/text' }, (response) => response.headers.etag],
  options: [{ method: 'OPTIONS', path: '/users' }, (response) => response.headers.allow],
  redirects: [{ path: '/redirect?to=/a' }, (response) => response.body],
  errors: [{ path: '/nope' }, (response) => response.body],
  validation: [{ method: 'POST', path: '/checked', headers: json, body: '{"age":null}' }, (response) => response.status]
}

async function observe (app) {
  app.post('/checked', { schema: { body: { type: 'object', properties: { age: { type: 'integer' } } } } }, async () => ({}))
  const port = await listen(addRoutes(app))
  const seen = {}
  for (const [part, [request, pick]] of Object.entries(probes)) seen[part] = pick(await ask(port, request))
  return seen
}

t.test('each part can be shed alone, and kept alone', async (t) => {
  const plainApp = Fastify()
  t.teardown(() => plainApp.close())
  const plain = await observe(plainApp)
  const whole = await observe(await compatApp(t, { express: 4 }))
  const allOff = Object.fromEntries(Object.keys(probes).map((part) => [part, false]))

  for (const part of Object.keys(probes)) {
    t.notOk(isDeepStrictEqual(plain[part], whole[part]), `${part} changes something`)
    const shed = await observe(await compatApp(t, { express: 4, [part]: false }))
    t.strictSame(shed, { ...whole, [part]: plain[part] }, `without ${part}`)
    const kept = await observe(await compatApp(t, { express: 4, ...allOff, [part]: true }))
    t.strictSame(kept, { ...plain, [part]: whole[part] }, `with only ${part}`)
  }
})

t.test('says when the server options are missing or differ', async (t) => {
  const expected = { code: 'CROSSFADE_COMPAT', message: /Fastify\(compatServerOptions\(options\)\)/ }
  const servers = [{}, compatServerOptions({ express: 5 }), compatServerOptions({ express: 4, query: false })]
  for (const server of servers) await t.rejects(Fastify(server).register(compatPlugin, { express: 4 }).ready(), expected)
  await t.resolves(Fastify().register(compatPlugin, { express: 4, routing: false, query: false }).ready())
})

t.test('names a bad option', async (t) => {
  t.throws(() => compatServerOptions(), /"express" must be the number 4 or 5/)
  t.throws(() => compatServerOptions({ express: '4' }), /not "4"/)
  t.throws(() => compatServerOptions({ express: 4, etags: false }), /no compat option "etags"/)
  t.throws(() => compatServerOptions({ express: 4, etag: 'false' }), /"etag" cannot be "false"/)
  t.throws(() => compatServerOptions({ express: 4, body: { limt: 1 } }), /no compat option "body.limt"/)
  for (const express of [4, 5]) await t.rejects(compatApp(t, { express, body: { limit: 'big' } }), /limit "big" is invalid/)
})
