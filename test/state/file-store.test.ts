import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { emptyEvidence } from '../../gateway/rollout/evidence.js'
import { FileStore } from '../../gateway/state/file-store.js'
import { RULES_KEPT } from '../../gateway/state/schema.js'
import { emptySnapshot, withWrites } from '../../gateway/state/store.js'
import { recordingLog, startRollout } from '../rollout/support.js'
import { folderWith } from '../support/files.js'
import { storeContract, writeOf } from './contract.js'

const beside = (name) => fileURLToPath(new URL(name, import.meta.url))

storeContract(t, (t) => {
  const dir = folderWith(t)
  return () => new FileStore(dir, recordingLog().log)
})

t.test('kill -9 loses nothing that was stored, and damages nothing', async (t) => {
  const dir = folderWith(t)
  const { log, logs } = recordingLog()
  for (let round = 0; round < 4; round++) {
    const child = spawn(process.execPath, ['--import', 'tsx', beside('writer.ts'), dir], { stdio: ['ignore', 'pipe', 'inherit'] })
    let printed = ''
    await once(child.stdout.on('data', (chunk) => { printed += chunk }), 'data')
    await sleep(Math.random() * 40)
    child.kill('SIGKILL')
    await once(child, 'close')
    const store = new FileStore(dir, log)
    const { rules, lost } = await store.read()
    t.ok(Number(rules.get('a').revision) >= Number(printed.trim().split('\n').at(-1)))
    t.same([rules.get('b').revision, lost, (await store.ownEvidence()).size, logs], [rules.get('a').revision, undefined, 1, []])
  }
})

t.test('a folder that the gateway makes ignores itself in git, and any other is left alone', async (t) => {
  const existing = folderWith(t)
  const made = join(folderWith(t), 'state')
  for (const dir of [existing, made]) await new FileStore(dir, recordingLog().log).write([writeOf('a', '1')])
  t.equal(readFileSync(join(made, '.gitignore'), 'utf8'), '*\n')
  t.notOk(existsSync(join(existing, '.gitignore')))
})

t.test('a folder of format version 1 opens whole', async (t) => {
  const dir = folderWith(t)
  cpSync(beside('format-1'), dir, { recursive: true })
  const { log, logs } = recordingLog()
  const store = new FileStore(dir, log)
  const { rules, history } = await store.open(() => {})
  await store.close()
  const written = (name) => JSON.parse(readFileSync(beside(`format-1/${name}`), 'utf8')).data
  t.strictSame({ rules: [...rules], history }, written('stages.json'))
  t.strictSame([...await store.ownEvidence()], written('evidence.json'))
  t.same([rules.get('/a').hold, history.length, logs], ['rolled-back', 4, []])
})

t.test('10,000 rules are promoted in a few writes', async (t) => {
  const dir = folderWith(t)
  const routes = Array.from({ length: 10_000 }, (_, at) => ({ route: `GET /r${at}`, stage: 'canary', percent: 100, autopilot: true }))
  const run = await startRollout(t, routes, { dir })
  for (let step = 0; step < 20; step++) await run.pass(1)
  t.equal(routes.filter((_, at) => run.state(at).stage === 'migrated').length, 10_000)
  await run.close()
  t.ok(statSync(join(dir, 'stages.json')).size + statSync(join(dir, 'evidence.json')).size < 10 * 2 ** 20)
})

t.test('what is stored is bounded', async (t) => {
  const { rules } = withWrites(emptySnapshot(), Array.from({ length: RULES_KEPT + 1 }, (_, at) => writeOf(`r${at}`, String(at))))
  t.same([rules.size, rules.has('r0')], [RULES_KEPT, false])

  const dir = folderWith(t)
  const bulky = { ...emptyEvidence('e', 1, true), causes: { status: { count: 7, routes: ['x'.repeat(2 ** 20)], samples: [] } } }
  const all = new Map(Array.from({ length: 30 }, (_, at) => [`r${at}`, bulky]))
  const store = new FileStore(dir, recordingLog().log)
  await store.shareEvidence(all, new Set(all.keys()))
  t.ok(statSync(join(dir, 'evidence.json')).size < 17 * 2 ** 20)
  t.equal((await store.ownEvidence()).get('r29').causes.status.count, 7)
})
