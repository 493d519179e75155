import t from 'tap'
import { placeOf } from '../../gateway/routing/canary.js'
import { folderWith } from '../support/files.js'
import { deadUrl } from '../support/servers.js'
import { json, ok, startApp, startLive, startRollout, until } from './support.js'

const CANARY = { prefix: '/a', stage: 'canary', percent: 30 }
const failing = (status) => (_req, res) => json(res, {}, status)
const everyone = Array.from({ length: 1000 }, (_, user) => user)
const [inside, outside] = [true, false].map((wanted) => everyone.filter((user) => (placeOf(`user-${user}`) < 30) === wanted))

async function visit (live, count, userAt = (at) => at, pathAt = () => '/a') {
  for (let at = 0; at < count && live.state().stage !== 'legacy'; at++) await live.as(userAt(at), pathAt(at))
}

t.test('one harm gives one rollback, with its numbers', async (t) => {
  const fastify = await startApp(t, failing(415))
  const live = await startLive(t, await startApp(t), fastify, [CANARY])
  await Promise.all(everyone.slice(0, 200).map((user) => live.as(user)))
  t.match(live.rollout.stages.history(), { length: 1, 0: { action: 'rollback', by: 'guard', reason: /^GET \/a: Fastify answered 415 on \d+ of \d+ .*Express on 0 of/ } })
  t.equal((await live.as(inside[0])).status, 200)
})

t.test('fallbacks count against the port, though no client saw them', async (t) => {
  const live = await startLive(t, await startApp(t), { url: await deadUrl() }, [CANARY])
  await visit(live, 200)
  t.match(live.state(), { stage: 'legacy', hold: 'rolled-back', reason: /could not be reached/ })
})

t.test('a hung port is rolled back while its clients still wait', async (t) => {
  const live = await startLive(t, await startApp(t), await startApp(t, () => {}), [CANARY])
  for (let at = 0; at < 40; at++) await live.as(outside[at])
  for (let at = 0; live.state().stage !== 'legacy' && at < 300; at++) {
    live.as(inside[at % inside.length]).catch(() => {})
    for (let i = 0; i < 2; i++) await live.as(outside[2 * at + i])
    await new Promise((resolve) => setTimeout(resolve, 40))
  }
  t.match(live.state(), { stage: 'legacy', reason: /Fastify took over/ })
})

t.test('a handful of users is enough', async (t) => {
  const users = [inside[0], outside[0], outside[1], inside[1], outside[2]]
  const live = await startLive(t, await startApp(t), await startApp(t, failing(500)), [CANARY])
  await visit(live, 200, (at) => users[at % users.length])
  t.equal(live.state().stage, 'legacy')
})

t.test('a broken route does not hide in a prefix', async (t) => {
  const live = await startLive(t, await startApp(t), await startApp(t, (req, res) => req.url === '/a/rare' ? json(res, {}, 404) : ok(req, res)), [CANARY])
  await visit(live, 1000, (at) => at, (at) => at % 5 === 0 ? '/a/rare' : '/a/common')
  t.match(live.state().reason, /^GET \/a\/rare: Fastify answered 404/)
})

t.test('it waits for traffic, works while paused, and can be turned off', async (t) => {
  const [legacy, fastify] = [await startApp(t), await startApp(t)]
  const live = await startLive(t, legacy, fastify, [{ ...CANARY, autopilot: true }])
  await visit(live, 5)
  t.equal(live.guard(), 'waiting')
  await visit(live, 100)
  t.equal(live.guard(), 'watching')
  await live.edit('pause')
  fastify.handler = failing(500)
  await visit(live, 300)
  t.equal(live.state().hold, 'rolled-back')

  const unguarded = await startLive(t, legacy, fastify, [{ ...CANARY, guard: false }])
  await visit(unguarded, 150)
  t.same([unguarded.state().stage, unguarded.guard()], ['canary', 'off'])
})

t.test('a freshly migrated rule is held against its baseline, across a restart', async (t) => {
  const [legacy, fastify, dir] = [await startApp(t), await startApp(t), folderWith(t)]
  const start = () => startLive(t, legacy, fastify, [{ prefix: '/a', stage: 'shadow', shadow: false }], { dir })
  const first = await start()
  await visit(first, 100)
  await first.edit('move', { stage: 'migrated' })
  await visit(first, 30)
  t.same([first.state().stage, first.guard()], ['migrated', 'watching'])
  await first.close()
  fastify.handler = failing(500)
  const second = await start()
  await visit(second, 100)
  t.match(second.state(), { stage: 'legacy', reason: /before the move, on 0 of 100/ })
  await second.close()
})

t.test('the guard leaves a migrated rule after an hour', async (t) => {
  const run = await startRollout(t, [CANARY])
  run.serve(100)
  await run.edit('move', { stage: 'migrated' })
  await run.pass(61)
  run.serve(100, { fastifyStatus: 500 })
  t.same([run.state().stage, run.guard()], ['migrated', 'off'])
})

t.test('a rollback is in force at once, whatever fails around it', async (t) => {
  const run = await startRollout(t, [CANARY], { onPositions: () => { throw new Error('a listener broke') } })
  run.serve(100, { fastifyStatus: 500 })
  t.equal(run.state().stage, 'legacy')
  await until(() => run.logs.some(({ err }) => err?.message === 'a listener broke'))
})
