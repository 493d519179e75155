import t from 'tap'
import { describePosition } from '../../gateway/routing/position.js'
import { memoryStore } from '../../gateway/state/store.js'
import { deferred } from '../support/wire.js'
import { json, ok, startApp, startRollout, until } from './support.js'

const READ = { route: 'GET /a', stage: 'shadow', autopilot: true }
const PREFIX = { prefix: '/a', stage: 'shadow', autopilot: true }

/** Gives a rule all the evidence and time that it could want, and returns where each step took it. */
async function walk (run, steps, lane = 'reads') {
  const places = []
  for (let step = 0; step < steps; step++) {
    run.match(200)
    run.serve(400, { lane })
    await run.pass(10)
    places.push(describePosition(run.state()))
  }
  return places
}

t.test('it walks from shadow to migrated', async (t) => {
  const run = await startRollout(t, [READ])
  t.same(await walk(run, 5), ['canary 1%', 'canary 5%', 'canary 25%', 'canary 50%', 'migrated'])
  t.same(run.plan(), { action: 'done' })
  t.match(run.rollout.stages.history().at(-1), { by: 'autopilot', reason: '200 clean comparisons in a row' })
})

t.test('each step needs both evidence and time', async (t) => {
  const run = await startRollout(t, [READ])
  run.match(199)
  await run.pass(600)
  t.equal(run.plan().for, '200 clean comparisons in a row (has 199)')
  run.match(1)
  await run.pass(0)
  t.equal(run.plan().for, '200 reads on Fastify (has 0)')
  run.serve(200)
  t.match(run.plan().for, /^proof that the error rate rose by under 2 points/)
  run.serve(200)
  await run.pass(9)
  t.match(run.plan().for, /more at this step$/)
  t.equal(run.state().percent, 1)
})

t.test('errors hold a rule even with no guard', async (t) => {
  const run = await startRollout(t, [{ ...READ, stage: 'canary', percent: 5, guard: false }])
  run.serve(950)
  run.serve(50, { fastifyStatus: 500 })
  await run.pass(60)
  t.match(run.plan().for, '50 of 1000 against 0 of 1000')
})

t.test('writes do not ride on the evidence of reads', async (t) => {
  const run = await startRollout(t, [{ ...PREFIX, autopilot: { steps: [10] } }])
  t.same(await walk(run, 3), ['canary 10%, writes on Express', 'migrated, writes on Express', 'migrated, writes on Express'])
  t.match(run.plan(), { approvable: true, for: /writes were never compared/ })
  await run.edit('approve')
  t.same(await walk(run, 2), ['migrated, writes at 10%', 'migrated, writes at 10%'])
  t.same(await walk(run, 1, 'writes'), ['migrated'])
})

t.test('a GraphQL endpoint needs clean queries, and then approval for its mutations', async (t) => {
  const run = await startRollout(t, [{ ...PREFIX, graphql: true, autopilot: { steps: [10] } }])
  t.match(run.plan().for, 'clean comparisons')
  t.same(await walk(run, 1, 'writes'), ['shadow'])
  await run.edit('approve')
  t.same(await walk(run, 2, 'writes'), ['canary 10%', 'migrated'])
})

t.test('an approval is good for one step, and a pause lasts until resumed', async (t) => {
  const run = await startRollout(t, [{ ...READ, autopilot: { steps: [10, 50], approveBefore: [50, 'migrated'] } }])
  await run.edit('pause')
  t.same(await walk(run, 1), ['shadow'])
  await run.edit('resume')
  t.same(await walk(run, 2), ['canary 10%', 'canary 10%'])
  await run.edit('approve')
  t.same(await walk(run, 2), ['canary 50%', 'canary 50%'])
})

t.test('a rolled-back rule stays put until a person moves it', async (t) => {
  const run = await startRollout(t, [READ])
  await walk(run, 1)
  run.serve(100, { fastifyStatus: 500 })
  for (const action of ['pause', 'resume', 'approve']) await run.edit(action)
  t.same(await walk(run, 2), ['legacy', 'legacy'])
  t.match(run.plan().for, 'rolled back')
  t.same(run.rollout.stages.history().map(({ action }) => action), ['approve', 'resume', 'pause', 'rollback', 'move'])
  await run.edit('move', { stage: 'shadow' })
  t.same(await walk(run, 1), ['canary 1%'])
})

t.test('a rollback beats a promotion that is being stored', async (t) => {
  const [store, writing, proceed] = [memoryStore(), deferred(), deferred()]
  const write = async (writes) => {
    writing.resolve()
    await proceed
    return await store.write(writes)
  }
  const run = await startRollout(t, [{ ...READ, stage: 'canary', percent: 5 }], { store: { ...store, write } })
  const promotion = walk(run, 1)
  await writing
  run.serve(100, { fastifyStatus: 500 })
  proceed.resolve()
  t.same(await promotion, ['legacy'])
  t.equal((await store.read()).rules.get('GET /a').stage, 'legacy')
  t.equal(run.logs.at(-1).msg, 'rule rolled back')
})

t.test('the webhook hears of every change in order, and is retried', async (t) => {
  const hook = await startApp(t, (req, res) => hook.seen.length === 1 ? json(res, {}, 503) : ok(req, res))
  const run = await startRollout(t, [READ], { settings: { webhook: `${hook.url}/hook` } })
  await walk(run, 1)
  await run.edit('pause')
  run.serve(100, { fastifyStatus: 500 })
  await until(() => hook.seen.length === 4)
  t.match(hook.seen.slice(1).map(({ body }) => JSON.parse(body)), [
    { rule: 'GET /a', by: 'autopilot', to: { stage: 'canary', percent: 1 } }, { action: 'pause' }, { by: 'guard', text: /canary 1% → legacy/ }
  ])
})
