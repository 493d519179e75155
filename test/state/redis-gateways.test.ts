import t from 'tap'
import { createGateway } from '../../gateway/index.js'
import { json, recordingLog, startApp, until } from '../rollout/support.js'
import { folderWith } from '../support/files.js'
import { startRedis } from '../support/redis.js'
import { send } from '../support/servers.js'
import { needs } from '../support/tools.js'
import { inspect } from './fleet.js'

const KEY = 'a-key-that-is-long-enough-for-a-test'
const PASSWORD = 'hunter2-hunter2'
t.setTimeout(120_000)
const test = (name, body) => t.test(name, needs('redis-server'), body)

async function startFleet (t, rule, autopilot = {}) {
  const redis = await startRedis(t, { password: PASSWORD })
  const [legacy, fastify, hook] = [await startApp(t), await startApp(t), await startApp(t)]
  async function start ({ dir = folderWith(t), url: redisUrl = redis.url } = {}) {
    const configWith = (changes) => ({
      listen: { port: 0 },
      admin: { port: 0 },
      upstreams: { legacy: legacy.url, fastify: fastify.url },
      sticky: { header: 'x-user' },
      debug: { upstreamHeader: true },
      timeouts: { drain: 50 },
      rollout: { guard: { latencySlack: '1s' }, webhook: hook.url, autopilot },
      routes: [{ name: 'a', route: 'GET /a', ...rule, ...changes }],
      state: { redis: redisUrl, dir }
    })
    const { log, logs } = recordingLog()
    const gateway = await createGateway(configWith({}), { logger: log, adminKey: KEY })
    const url = await gateway.listen()
    t.teardown(gateway.close)
    const api = (path, body = undefined) => send(gateway.adminUrl, `/api/${path}`, { method: path.endsWith('/stage') ? 'PUT' : body ? 'POST' : 'GET', headers: { 'x-api-key': KEY, ...body && { 'content-type': 'application/json' } }, body: body && JSON.stringify(body) })
    const rules = async () => JSON.parse((await api('rules')).text)
    const as = (user) => send(url, '/a', { headers: { 'x-user': `user-${user}` } })
    return {
      dir,
      logs,
      api,
      as,
      close: gateway.close,
      reload: (changes) => gateway.reload(configWith(changes)),
      rule: async () => (await rules()).rules[0],
      isAway: async () => (await rules()).storeProblem !== null,
      history: async () => JSON.parse((await api('rules/a')).text).history.map(({ by, to }) => `${by} ${to.percent ?? to.stage}`),
      side: async () => (await as(0)).headers['x-crossfade-upstream']
    }
  }
  return { redis, fastify, hook, start, one: await start(), two: await start() }
}

test('a rollback reaches the other gateway, by message or by poll', async (t) => {
  const { redis, one, two } = await startFleet(t, { stage: 'migrated' })
  for (const how of ['message', 'poll']) {
    await one.api('rules/a/stage', { stage: 'migrated' })
    await until(async () => await two.side() === 'fastify')
    if (how === 'poll') await (await inspect(t, redis.url)).acl('SETUSER', 'default', '-publish')
    const began = performance.now()
    await one.api('rules/a/rollback', {})
    await until(async () => await two.side() === 'legacy')
    t.comment(`by ${how}: ${Math.round(performance.now() - began)} ms`)
    t.equal((await two.rule()).hold, 'rolled-back')
  }
})

test('traffic adds up, and the step that it earns is taken once', async (t) => {
  const { one, two, hook } = await startFleet(t, { stage: 'shadow', autopilot: true }, { steps: [50], minTime: '1ms', comparisons: 20, requests: 1000 })
  for (let user = 0; user < 8; user++) await Promise.all([one.as(user), two.as(user)])
  await until(async () => (await one.rule()).shadow.matched === 16 && (await two.rule()).shadow.matched === 16)
  t.match((await two.rule()).waitingFor, '20 clean comparisons in a row (has 16)')
  for (let user = 0; user < 2; user++) await Promise.all([one.as(user), two.as(user)])
  await until(async () => (await one.rule()).stage === 'canary' && (await two.rule()).stage === 'canary')

  let onFastify = 0
  for (let user = 0; user < 60; user++) if ((await one.as(user)).headers['x-crossfade-upstream'] === 'fastify') onFastify++
  await until(async () => (await two.rule()).waitingFor.includes(`(has ${onFastify})`))
  t.equal((await two.rule()).guard, 'watching', 'though it had none of that traffic')
  t.same(await two.history(), ['autopilot 50'])
  await Promise.all([one.close(), two.close()])
  t.equal(hook.seen.length, 1)
})

test('an edit that both load is one change, and a late load undoes no rollback', async (t) => {
  const { one, two, hook } = await startFleet(t, { stage: 'shadow' })
  await Promise.all([one, two].map((gateway) => gateway.reload({ stage: 'canary', percent: 5 })))
  t.same([(await one.rule()).percent, (await two.rule()).percent], [5, 5])
  await one.reload({ stage: 'migrated' })
  await one.api('rules/a/rollback', {})
  await two.reload({ stage: 'migrated' })
  await until(async () => await two.side() === 'legacy')
  t.same(await two.history(), ['api legacy', 'config migrated', 'config 5'])
  await Promise.all([one.close(), two.close()])
  t.equal(hook.seen.length, 3)
})

for (const [how, leave, back] of [['stopped', 'stop', 'start'], ['frozen', 'freeze', 'thaw']]) {
  test(`while Redis is ${how}, traffic and the guard go on, and nothing is promoted or forgotten`, async (t) => {
    const { redis, fastify, one, two, start } = await startFleet(t, { stage: 'shadow' })
    await one.api('rules/a/stage', { stage: 'canary', percent: 50 })
    await until(async () => (await two.rule()).percent === 50)
    await redis[leave]()
    for (let user = 0; user < 10; user++) t.equal((await one.as(user)).status, 200)
    t.equal((await two.api('rules/a/stage', { stage: 'migrated' })).status, 503)

    fastify.handler = (_req, res) => json(res, {}, 500)
    let user = 0
    await until(async () => await one.as(user++) && (await one.rule()).hold === 'rolled-back')
    await two.reload({ stage: 'migrated' })
    t.equal((await two.rule()).percent, 50, 'a file edit waits too')
    await two.reload({})
    await one.close()
    const again = await start({ dir: one.dir })
    t.match(await again.rule(), { stage: 'legacy', by: 'guard' })

    await redis[back]()
    await until(async () => (await two.rule()).hold === 'rolled-back' && !await again.isAway())
    t.match(await (await start()).rule(), { stage: 'legacy', by: 'guard', hold: 'rolled-back' })
    t.notMatch(JSON.stringify([one.logs, two.logs, again.logs]), PASSWORD)
  })
}

test('a wrong password is reported once, and not shown', async (t) => {
  const { redis, start } = await startFleet(t, { stage: 'migrated' })
  const gateway = await start({ url: redis.url.replace(PASSWORD, 'not-the-password') })
  t.equal(await gateway.side(), 'fastify')
  await gateway.close()
  t.equal(gateway.logs.filter(({ problem }) => /WRONGPASS/.test(problem)).length, 1)
  t.notMatch(JSON.stringify(gateway.logs), 'not-the-password')
})
