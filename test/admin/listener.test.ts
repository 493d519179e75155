import { EventEmitter, once } from 'node:events'
import { pino } from 'pino'
import t from 'tap'
import { createGateway } from '../../gateway/index.js'
import { deadUrl, send, serve } from '../support/servers.js'
import { answering, KEY, startAdmin } from './support.js'

const logger = pino({ level: 'silent' })

t.test('the API needs the key, however its URL is spelled', async (t) => {
  const { adminUrl } = await startAdmin(t, [])
  for (const path of ['/api/rules', '/%61pi/rules', '/api/%72ules', `${adminUrl}/api/rules`, '/api/openapi.json', '/api/unknown']) {
    t.match(await send(adminUrl, path), { status: 401, headers: { 'content-type': /problem\+json/, 'x-content-type-options': 'nosniff', 'cache-control': 'no-store' } }, path)
  }
  t.equal((await send(adminUrl, '/api/rollback', { method: 'POST' })).status, 401)
})

t.test('wrong keys are limited, and lock nobody out', async (t) => {
  const { adminUrl, call, logs } = await startAdmin(t, [])
  const statuses = []
  for (let attempt = 0; attempt < 12; attempt++) statuses.push((await send(adminUrl, '/api/rules', { headers: { 'x-api-key': 'mistyped' } })).status)
  t.same(statuses, [...Array(10).fill(401), 429, 429])
  t.equal((await call('POST', '/api/rollback')).status, 200)
  for (const path of ['/metrics', '/health/liveness', '/health/readiness']) t.equal((await send(adminUrl, path)).status, 200, path)
  t.notMatch(JSON.stringify(logs), new RegExp(`mistyped|${KEY}`))
})

t.test('no start without a usable key, and a short one warns', async (t) => {
  const config = { admin: { port: 0 }, upstreams: { legacy: await deadUrl() } }
  await t.rejects(createGateway(config, { logger, adminKey: ' ' }), { code: 'CROSSFADE_CONFIG', message: /is not set/ })
  await t.rejects(createGateway(config, { logger, adminKey: 'two\nlines' }), { message: /cannot carry/ })
  const { logs, url, adminUrl } = await startAdmin(t, [], { key: 'short' })
  t.match(logs, [{ level: 40, msg: /at least 16/ }, { msg: 'listening', url, adminUrl }])
})

t.test('the admin port is given back when the traffic port is taken', async (t) => {
  const taken = await serve(t, answering({}))
  const gateway = await createGateway({ listen: { port: Number(new URL(taken).port) }, admin: { port: 0 }, upstreams: { legacy: taken } }, { logger, adminKey: KEY })
  t.teardown(gateway.close)
  await t.rejects(gateway.listen(), { code: 'CROSSFADE_LISTEN' })
  await t.rejects(send(gateway.adminUrl, '/health/liveness'), { code: 'ECONNREFUSED' })
})

t.test('a drain ends readiness first, and the admin listener last', async (t) => {
  const app = new EventEmitter()
  const { gateway, url, adminUrl } = await startAdmin(t, [], { legacy: (_req, res) => app.emit('request', res) })
  const pending = send(url)
  const [res] = await once(app, 'request')
  const closed = gateway.close()
  t.equal((await send(adminUrl, '/health/readiness')).status, 503)
  t.equal((await send(adminUrl, '/health/liveness')).status, 200)
  res.end('done')
  t.equal((await pending).text, 'done')
  await closed
  await t.rejects(send(adminUrl, '/health/liveness'), { code: 'ECONNREFUSED' })
})

t.test('metrics are labelled by rule and never by path', async (t) => {
  const { adminUrl, servedBy, ruleOnce } = await startAdmin(t, [{ name: 'a"b\\c', prefix: '/new', stage: 'migrated' }, { prefix: '/copied', stage: 'shadow' }])
  for (const path of ['/new/first', '/new/second', '/elsewhere', '/copied']) await servedBy(path)
  await ruleOnce('/copied', ({ shadow }) => shadow.differed > 0)
  const { text } = await send(adminUrl, '/metrics')
  const rule = String.raw`rule="a\"b\\c"`
  for (const line of [
    `requests_total{${rule},upstream="fastify",status="2xx"} 2`,
    'requests_total{rule="",upstream="legacy",status="2xx"} 1',
    `request_duration_seconds_bucket{${rule},upstream="fastify",le="32.768"} 2`,
    `request_duration_seconds_count{${rule},upstream="fastify"} 2`,
    `fallbacks_total{${rule}} 0`,
    'shadow_comparisons_total{rule="/copied",result="differed"} 1',
    'rule_stage{rule="/copied",stage="shadow"} 1',
    `rule_share_ratio{${rule},lane="writes"} 1`,
    'store_up 1'
  ]) t.ok(text.split('\n').includes(`crossfade_${line}`), line)
  t.notMatch(text, /first|second\b|elsewhere/)
})
