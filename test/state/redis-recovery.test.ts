import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { RedisStore } from '../../gateway/state/redis-store.js'
import { configWith, recordingLog, until } from '../rollout/support.js'
import { folderWith } from '../support/files.js'
import { startRedis } from '../support/redis.js'
import { needs } from '../support/tools.js'
import { inspect, startMember } from './fleet.js'

const ROUTES = [{ prefix: '/a', stage: 'canary', percent: 50 }, { prefix: '/b', stage: 'migrated' }]
const STAGES = 'crossfade:v1:stages'
const LEGACY = { stage: 'legacy' }
const canary = (percent) => ({ stage: 'canary', percent })
const test = (name, body) => t.test(name, needs('redis-server'), async (t) => await body(t, await startRedis(t)))
const settled = ({ rollout: { stages } }) => until(() => stages.refresh().then(() => stages.problem === undefined))

async function rolledBack (t, redis) {
  const member = await startMember(t, redis, ROUTES)
  await member.edit('rollback', LEGACY)
  await member.close()
  return member
}

for (const restarts of [false, true]) {
  test(`Redis returns with older data, to a gateway that ${restarts ? 'restarts' : 'runs'}`, async (t, redis) => {
    let member = await startMember(t, redis, ROUTES)
    await member.edit('move', canary(80))
    await (await inspect(t, redis.url)).save()
    await member.edit('rollback', LEGACY)
    await member.edit('move', canary(10), 1)
    if (restarts) await member.close()
    await redis.stop()
    await redis.start()
    if (restarts) {
      // It knows nothing of the rollback, and carries on from the older data.
      await (await startMember(t, redis, ROUTES)).edit('move', { stage: 'migrated' })
      member = await startMember(t, redis, ROUTES, { dir: member.dir })
    }
    await settled(member)
    const fresh = await startMember(t, redis, ROUTES)
    t.match([fresh.state(0), fresh.state(1)], [{ stage: 'legacy', hold: 'rolled-back' }, canary(10)])
    await fresh.edit('move', canary(5))
    await settled(member)
    t.match(member.state(), canary(5), 'and a person can still move it')
  })
}

test('what a gateway did while it was cut off raises nothing and clears no hold', async (t, redis) => {
  const cases = [
    [['rollback', LEGACY], ['pause'], { stage: 'legacy', hold: 'rolled-back' }],
    [['rollback', LEGACY], ['move', canary(20)], { stage: 'legacy', hold: 'rolled-back' }],
    [['rollback', LEGACY], ['move', LEGACY], { stage: 'legacy', hold: 'rolled-back' }],
    [['move', canary(5)], ['move', canary(20)], canary(5)],
    [['move', canary(5)], ['pause'], { ...canary(5), hold: 'paused' }],
    [['move', canary(90)], ['rollback', LEGACY], { stage: 'legacy', hold: 'rolled-back' }]
  ]
  const routes = cases.map((_, at) => ({ prefix: `/r${at}`, ...canary(50) }))
  const client = await inspect(t, redis.url)
  const access = (state) => client.acl('SETUSER', 'apart', state, '>secret', '~*', '&*', '+@all')
  await access('on')
  const [peer, apart] = [await startMember(t, redis, routes), await startMember(t, { url: redis.url.replace('//', '//apart:secret@') }, routes)]
  await access('off')
  await client.client('KILL', 'USER', 'apart')
  for (const [at, [theirs, ours]] of cases.entries()) {
    await peer.edit(theirs[0], theirs[1], at)
    await apart.edit(ours[0], ours[1], at)
  }
  t.match(apart.state(1), canary(20))
  await access('on')
  await settled(apart)
  await settled(peer)
  for (const member of [peer, apart]) t.match(cases.map((_, at) => member.state(at)), cases.map(([, , outcome]) => outcome))
})

test('guards that see the same harm roll back once', async (t, redis) => {
  const members = [await startMember(t, redis, ROUTES), await startMember(t, redis, ROUTES)]
  for (const member of members) member.serve(100, { fastifyStatus: 500 })
  for (const member of members) await member.close()
  t.equal((await startMember(t, redis, ROUTES)).rollout.stages.history().length, 1)
  t.equal(members.flatMap(({ logs }) => logs).filter(({ msg }) => msg === 'rule rolled back').length, 1)
})

test('a file edit that had to wait is made on the return, also after a restart', async (t, redis) => {
  const edited = [{ prefix: '/a', stage: 'migrated' }, ROUTES[1]]
  const first = await startMember(t, redis, ROUTES)
  await redis.stop()
  await first.rollout.apply(configWith(edited))
  await first.close()
  const second = await startMember(t, redis, edited, { dir: first.dir })
  t.match(second.state(), canary(50))
  await redis.start()
  await settled(second)
  t.equal(second.state().stage, 'migrated')
})

test('evidence expires, and is written again to an emptied Redis', async (t, redis) => {
  const [one, two] = [await startMember(t, redis, ROUTES), await startMember(t, redis, ROUTES)]
  const client = await inspect(t, redis.url)
  one.serve(7)
  await one.pass(1)
  await client.flushall()
  await one.pass(1)
  two.serve(5)
  await two.pass(1)
  t.equal(two.evidence().reads.fastify.requests, 12)
  const keys = await client.keys('crossfade:v1:evidence:*')
  t.same(await Promise.all(keys.map(async (key) => await client.ttl(key) > 0)), [true, true])
  await one.close()
  const successor = await startMember(t, redis, ROUTES)
  await successor.pass(1)
  t.equal(successor.evidence().reads.fastify.requests, 12, 'a restart counts nothing twice')
})

const DAMAGE = {
  'a value that is cut short': [(client, text) => client.hset(STAGES, 'rule:/a', text.slice(0, 50)), 'migrated'],
  'a value edited by hand': [(client, text) => client.hset(STAGES, 'rule:/a', text.replace('legacy', 'migrated')), 'migrated'],
  'stages of another type': [(client) => client.set(STAGES, 'text'), 'legacy'],
  'a history of another type': [(client) => client.set('crossfade:v1:history', 'text'), 'migrated'],
  'a version that is no number': [(client) => client.set('crossfade:version', 'one'), 'migrated']
}

for (const [name, [damage, other]] of Object.entries(DAMAGE)) {
  test(`${name} is reported, and undoes no rollback`, async (t, redis) => {
    await rolledBack(t, redis)
    const client = await inspect(t, redis.url)
    await damage(client, await client.hget(STAGES, 'rule:/a'))
    const member = await startMember(t, redis, ROUTES)
    t.match([member.state(0), member.state(1)], [{ stage: 'legacy', hold: 'rolled-back' }, { stage: other }])
    t.match(member.storeLogs, [{ level: 50, msg: /damaged/ }])
    t.equal(await member.edit('move', canary(5)), true)
    t.match(await startMember(t, redis, ROUTES).then((next) => [next.state(), next.storeLogs.length]), [canary(5), 0], 'and the next write mends it')
  })
}

test('a damaged local copy holds one gateway at legacy, until Redis answers', async (t, redis) => {
  const { dir } = await rolledBack(t, redis)
  await (await inspect(t, redis.url)).save()
  await redis.stop()
  writeFileSync(join(dir, 'redis-crossfade.json'), '{"version":1,')
  const member = await startMember(t, redis, ROUTES, { dir })
  t.match([member.state(0), member.state(1)], [LEGACY, LEGACY])
  await redis.start()
  await settled(member)
  t.match([member.state(0), member.state(1)], [LEGACY, { stage: 'migrated' }])
})

test('a newer version is refused and left alone', async (t, redis) => {
  const running = await startMember(t, redis, ROUTES)
  const client = await inspect(t, redis.url)
  await client.set('crossfade:version', '2')
  await t.rejects(startMember(t, redis, ROUTES), { code: 'CROSSFADE_STATE', message: /format version 2/ })
  await running.edit('rollback', LEGACY)
  t.same([await client.get('crossfade:version'), await client.exists(STAGES), running.state().stage], ['2', 0, 'legacy'])
})

test('another prefix is another migration, and an unwritable folder is no error', async (t, redis) => {
  await rolledBack(t, redis)
  const member = await startMember(t, redis, ROUTES, { prefix: 'other', dir: join(folderWith(t, { file: '' }), 'file', 'state') })
  t.match(member.state(), canary(50))
  t.equal(await member.edit('move', { stage: 'migrated' }), true)
  await member.close()
  t.same([member.rollout.storeProblem, member.storeLogs.map(({ level }) => level)], [undefined, [40]])
})

test('the keys of format version 1 open whole', async (t, redis) => {
  const commands = JSON.parse(readFileSync(new URL('redis-format-1.json', import.meta.url), 'utf8'))
  await (await inspect(t, redis.url)).pipeline(commands).exec()
  const written = (key) => commands.filter(([, name]) => name.includes(key)).map((command) => command.at(-1)).filter((text) => text.includes(' ')).map((text) => JSON.parse(text.slice(17)))
  const { log, logs } = recordingLog()
  const store = new RedisStore({ url: redis.url, prefix: 'crossfade', dir: folderWith(t) }, log)
  t.teardown(() => store.close())
  const { rules, history } = await store.open(() => {})
  t.strictSame([rules, history, await store.ownEvidence()], [new Map(written(':stages')), written(':history'), new Map(written(':evidence:'))])
  t.same([rules.get('/a').hold, rules.get('/b').hold, history.length, written(':evidence:').length, logs], ['rolled-back', 'paused', 3, 2, []])
})
