import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { configWith, startRollout, until } from '../rollout/support.js'
import { folderWith } from '../support/files.js'

const ROUTES = [{ prefix: '/a', stage: 'canary', percent: 50 }, { prefix: '/b', stage: 'migrated' }]
const FILES = ['stages.json', 'stages.copy.json']
const rewrite = (change) => (file) => writeFileSync(file, change(readFileSync(file, 'utf8')))
const DAMAGE = {
  truncated: rewrite((text) => text.slice(0, 200)),
  emptied: rewrite(() => ''),
  'changed in one byte': rewrite((text) => text.replace('"/a"', '"/c"')),
  deleted: (file) => rmSync(file)
}

async function rolledBack (t) {
  const dir = folderWith(t)
  const run = await startRollout(t, ROUTES, { dir })
  run.serve(100, { fastifyStatus: 500 })
  await run.close()
  return dir
}

async function stagesAfterRestart (t, dir, routes = ROUTES) {
  const run = await startRollout(t, routes, { dir })
  await run.close()
  return { stages: [run.state(0).stage, run.state(1).stage], errors: run.logs.filter(({ level }) => level >= 50) }
}

for (const [how, damage] of Object.entries(DAMAGE)) {
  t.test(`state files that are ${how} never undo a rollback`, async (t) => {
    const dir = await rolledBack(t)
    for (const name of [...FILES, FILES[0], 'evidence.json']) {
      damage(join(dir, name))
      const bytes = how === 'deleted' ? undefined : readFileSync(join(dir, name))
      const { stages, errors } = await stagesAfterRestart(t, dir)
      t.same(stages, ['legacy', 'migrated'], `${name} alone loses no stage`)
      if (bytes !== undefined) t.same(readFileSync(errors[0].keptAs), bytes, 'and is reported and kept')
    }
    rmSync(join(dir, 'evidence.json'), { force: true })
    for (const name of FILES) damage(join(dir, name))
    t.match(await stagesAfterRestart(t, dir), { stages: ['legacy', 'legacy'], errors: { length: how === 'deleted' ? 1 : 3 } }, 'with both gone, every rule is held')
    t.same((await stagesAfterRestart(t, dir)).stages, ['legacy', 'legacy'])
  })
}

t.test('files that an editor saved anew still read', async (t) => {
  const dir = await rolledBack(t)
  for (const name of FILES) rewrite((text) => `\uFEFF${JSON.stringify(JSON.parse(text), null, 2).replaceAll('\n', '\r\n')}`)(join(dir, name))
  t.same(await stagesAfterRestart(t, dir), { stages: ['legacy', 'migrated'], errors: [] })
})

t.test('a running gateway writes a lost folder again', async (t) => {
  const dir = await rolledBack(t)
  const run = await startRollout(t, ROUTES, { dir })
  rmSync(dir, { recursive: true })
  await run.rollout.stages.refresh()
  await run.close()
  t.same((await stagesAfterRestart(t, dir)).stages, ['legacy', 'migrated'])
  t.match(run.rollout.stages.history(), [{ action: 'rollback' }])
})

t.test('a newer format is refused and left alone', async (t) => {
  for (const name of [...FILES, 'evidence.json']) {
    const dir = await rolledBack(t)
    rewrite((text) => text.replace('"version":1', '"version":2'))(join(dir, name))
    const contents = () => readdirSync(dir).map((file) => readFileSync(join(dir, file), 'utf8'))
    const before = contents()
    await t.rejects(startRollout(t, ROUTES, { dir }), { code: 'CROSSFADE_STATE', message: /format version 2/ })
    t.same(contents(), before)
  }
})

t.test('with an unwritable folder, retreats work and advances do not', async (t) => {
  const dir = join(folderWith(t, { state: 'a file' }), 'state')
  const run = await startRollout(t, ROUTES, { dir })
  await t.rejects(run.edit('move', { stage: 'migrated' }), { code: 'CROSSFADE_STATE' })
  await run.edit('move', { stage: 'canary', percent: 20 })
  run.serve(100, { fastifyStatus: 500 })
  t.equal(run.state().stage, 'legacy')
  await run.pass(1)
  t.ok(run.rollout.storeProblem)
  rmSync(dir)
  await until(() => run.pass(1).then(() => run.rollout.storeProblem === undefined))
  await run.close()
  t.same(run.rollout.stages.history().map(({ action }) => action), ['rollback', 'move'])
  t.same((await stagesAfterRestart(t, dir)).stages, ['legacy', 'migrated'])
})

t.test('a run-time stage lasts until that rule\'s stage is edited', async (t) => {
  const dir = await rolledBack(t)
  const run = await startRollout(t, ROUTES, { dir })
  for (const routes of [ROUTES, [ROUTES[1]], [{ ...ROUTES[0], sample: 0.5 }, { prefix: '/b', stage: 'shadow' }]]) await run.rollout.apply(configWith(routes))
  t.same([run.state(0).stage, run.state(1).stage], ['legacy', 'shadow'])
  await run.rollout.apply(configWith([{ ...ROUTES[0], percent: 5 }, ROUTES[1]]))
  t.match(run.state(), { stage: 'canary', percent: 5, by: 'config', hold: undefined })
  await run.edit('rollback', { stage: 'legacy' })
  await run.close()
  t.same((await stagesAfterRestart(t, dir, [{ prefix: '/a', stage: 'shadow' }, ROUTES[1]])).stages, ['shadow', 'migrated'], 'an edit while it was down counts too')
})
