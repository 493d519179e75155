import { validate } from '@readme/openapi-parser'
import t from 'tap'
import { ruleDetailSchema, rulesSchema } from '../../gateway/admin/schemas.js'
import { parseConfig } from '../../gateway/config/parse.js'
import { send } from '../support/servers.js'
import { at, startAdmin } from './support.js'

const ROUTES = [
  { prefix: '/old', stage: 'legacy' },
  { prefix: '/copied', stage: 'shadow' },
  { route: 'GET /some/:id', stage: 'canary', percent: 10 },
  { prefix: '/new', stage: 'migrated' },
  { prefix: '/docs', to: 'legacy' }
]

t.test('the rules show their effective share, traffic and causes', async (t) => {
  const { call, servedBy, ruleOnce } = await startAdmin(t, ROUTES)
  await servedBy('/new')
  await servedBy('/copied/7')
  const detail = await ruleOnce('/copied', ({ causes }) => causes.length > 0)
  t.strictSame(ruleDetailSchema.parse(detail), detail)
  t.match(detail, { needsPerson: true, waitingFor: 'a fix for value-changed', shadow: { differed: 1 }, causes: [{ code: 'value-changed', count: 1, fix: /handler/, samples: [{ request: { url: '/copied/7' } }] }] })
  t.equal(detail.trends.legacy.length, 30)

  const { json } = await call('GET', '/api/rules')
  t.strictSame(rulesSchema.parse(json), json)
  t.strictSame(json.rules.map(({ stage, percent }) => [stage, percent]), [['legacy', 0], ['shadow', 0], ['canary', 10], ['migrated', 100], [null, 0]])
  t.match(json.rules[2], { guard: 'waiting', waitingFor: /enough traffic/, needsPerson: false })
  t.match(json.rules[3].upstreams, { fastify: { requests: 1, errors: 0, p50: Number } })
})

t.test('a change holds for the next request, and the history says who and why', async (t) => {
  const { call, servedBy } = await startAdmin(t, ROUTES)
  await call('PUT', at('/old', '/stage'), { stage: 'migrated', by: 'ops', reason: 'ported' })
  t.same([await servedBy('/old'), await servedBy('/old', 'POST')], ['fastify', 'fastify'])
  t.match((await call('POST', at('/old', '/rollback'))).json, { rules: [{ stage: 'legacy', hold: 'rolled-back', needsPerson: true }], storeProblem: null })
  t.equal(await servedBy('/old'), 'legacy')
  t.match((await call('GET', '/api/history?rule=/old')).json.history, [{ action: 'rollback', by: 'api' }, { action: 'move', by: 'ops', reason: 'ported' }])

  t.same((await call('POST', '/api/rollback')).json.rules.map(({ name }) => name), ['/copied', 'GET /some/:id', '/new'])
  t.equal(await servedBy('/new'), 'legacy')
  t.same((await call('POST', '/api/rollback')).json.rules, [])
  t.equal((await call('PUT', at('GET /some/:id', '/stage'), { stage: 'canary' })).json.rules[0].percent, 10, 'the file\'s percent')
  for (const by of ['config', 'guard', ' Autopilot', 'gateway']) {
    t.equal((await call('POST', at('/old', '/rollback'), { by })).json.rules[0].by, `user ${by.trim()}`)
  }
})

t.test('any name can be addressed', async (t) => {
  const names = ['..', '100% a/b?c#d;e', 'заказы "v2"', '__proto__']
  const long = `/${'long-segment/'.repeat(60)}end`
  const { call } = await startAdmin(t, [...names.map((name, index) => ({ name, prefix: `/${index}`, stage: 'shadow' })), { prefix: long, stage: 'shadow' }])
  for (const name of [...names, long]) t.equal((await call('POST', at(name, '/rollback'))).json.rules?.[0].name, name)
})

t.test('a refusal gives its reason as problem+json, and changes nothing', async (t) => {
  const { call } = await startAdmin(t, [...ROUTES, { prefix: '/auto', stage: 'shadow', autopilot: true }])
  for (const [method, path, body, status, detail] of [
    ['GET', at('/copid'), undefined, 404, /Did you mean `\/copied`/],
    ['GET', '/api/history?rule=/copid', undefined, 404, /Did you mean/],
    ['GET', '/api/history?limit=0', undefined, 400, /limit: must be at least 1/],
    ['GET', '/api/rules/%zz', undefined, 400, /not a valid url/],
    ['GET', '/api/rules/a/b/c', undefined, 404, /URL-encoded/],
    ['GET', at('/old', '/cases'), undefined, 409, /no samples/],
    ['POST', at('/docs', '/rollback'), undefined, 409, /has no stage/],
    ['POST', at('/auto', '/approve'), undefined, 409, /Nothing awaits approval.*\n.*200 clean/],
    ['POST', at('/old', '/pause'), undefined, 409, /not on autopilot/],
    ['PUT', at('/old', '/stage'), { stage: 'canary' }, 409, /needs a percent/],
    ['PUT', at('/old', '/stage'), { stage: 'migrated', percent: 5 }, 409, /takes no percent/],
    ['PUT', at('/old', '/stage'), { stage: 'canry' }, 400, /Did you mean `canary`/],
    ['PUT', at('/old', '/stage'), { stage: 'canary', percent: 101 }, 400, /at most 100/],
    ['PUT', at('/old', '/stage'), '{', 400, /not JSON/],
    ['POST', '/api/rollback', { rule: '/old' }, 400, /not a known key/],
    ['POST', '/api/rollback', { reason: 'x'.repeat(20_000) }, 413, /too large/]
  ]) t.match(await call(method, path, body), { status, headers: { 'content-type': /^application\/problem\+json/ }, json: { status, detail } }, `${method} ${path}`)
  t.same((await call('GET', '/api/history')).json.history, [])
})

t.test('autopilot is paused, resumed and approved, and a rollback\'s hold outlasts all three', async (t) => {
  const { call, ruleOnce } = await startAdmin(t, [{ name: 'w', route: 'POST /w', stage: 'shadow', autopilot: true }])
  t.match((await call('POST', at('w', '/pause'))).json.rules, [{ hold: 'paused', approvable: false }])
  t.match((await call('POST', at('w', '/resume'))).json.rules, [{ hold: null, approvable: true }])
  await call('POST', at('w', '/approve'))
  t.match(await ruleOnce('w', ({ stage }) => stage === 'canary'), { percent: 1, by: 'autopilot' })
  await call('POST', at('w', '/rollback'))
  for (const action of ['/pause', '/resume', '/approve']) t.match((await call('POST', at('w', action))).json, { status: 409, detail: /rolled back/ })
})

t.test('with a broken store a retreat holds and says so, and an advance is refused', async (t) => {
  const { call, disk, servedBy, adminUrl } = await startAdmin(t, ROUTES)
  disk.full = true
  t.equal((await call('POST', at('/new', '/rollback'))).json.storeProblem, 'the disk is full')
  t.equal((await call('PUT', at('/old', '/stage'), { stage: 'migrated' })).status, 503)
  t.same([await servedBy('/new'), await servedBy('/old')], ['legacy', 'legacy'])
  t.match((await send(adminUrl, '/metrics')).text, /^crossfade_store_up 0$/m)
})

t.test('a stage set at run time outlives the Fastify upstream as legacy', async (t) => {
  const { call, servedBy, gateway, config, upstreams, logs } = await startAdmin(t, ['/a', '/b'].map((prefix) => ({ prefix, stage: 'legacy' })))
  await call('PUT', at('/a', '/stage'), { stage: 'migrated' })
  await call('PUT', at('/b', '/stage'), { stage: 'shadow' })
  await gateway.apply(parseConfig({ ...config, upstreams: { legacy: upstreams.legacy } }))
  t.same([await servedBy('/a'), await servedBy('/b')], ['legacy', 'legacy'])
  t.match((await call('GET', at('/a'))).json, { percent: 0, needsPerson: true, waitingFor: /upstreams.fastify/ })
  t.match((await call('PUT', at('/b', '/stage'), { stage: 'migrated' })).json, { status: 409, detail: /needs the Fastify app/ })
  t.same(logs.filter(({ level }) => level >= 50), [])
})

t.test('the OpenAPI document is valid', async (t) => {
  const { json } = await (await startAdmin(t, [])).call('GET', '/api/openapi.json')
  t.same(json.paths['/api/rules/{name}/stage'].put.requestBody.content['application/json'].schema.required, ['stage'])
  t.match(await validate(json), { valid: true })
})
