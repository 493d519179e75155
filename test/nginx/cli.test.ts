import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { pino } from 'pino'
import t from 'tap'
import { effectiveStages } from '../../gateway/cli/effective-stages.js'
import { parseConfig } from '../../gateway/config/parse.js'
import { parseAddress } from '../../gateway/nginx/addresses.js'
import { Stages } from '../../gateway/rollout/stages.js'
import { openStore } from '../../gateway/state/open.js'
import { crossfade } from '../support/cli.js'
import { folderWith } from '../support/files.js'
import { startRedis } from '../support/redis.js'
import { needs } from '../support/tools.js'

const upstreams = { legacy: 'http://127.0.0.1:3000', fastify: 'http://127.0.0.1:3001' }
const MIGRATED = { upstreams, routes: [{ prefix: '/a', stage: 'migrated' }] }
const stageIn = async (config) => (await effectiveStages(config, { 'file-stages': false }))(config.routes[0]).stage

async function rollBack (config) {
  const log = pino({ level: 'silent' })
  const store = await openStore(config, log)
  const stages = new Stages({ store, log, now: Date.now, onState () {}, onChange () {} })
  await stages.start(config.routes)
  await stages.edit(config.routes, { action: 'rollback', by: 'test', reason: '', to: { stage: 'legacy' } })
  await store.close()
}

t.test('the root nginx.conf is current', async (t) => {
  const { stdout, stderr } = await crossfade(['export', 'nginx', '--file-stages'], { env: { GATEWAY_PORT: '', LEGACY_PORT: '', FASTIFY_PORT: '' } })
  t.equal(readFileSync('nginx.conf', 'utf8'), stdout, 'update it with `npm run -s crossfade -- export nginx --file-stages --out nginx.conf`')
  t.match(stderr, /must trust nginx's address/)
})

t.test('a rule that was rolled back is not exported as migrated', async (t) => {
  const spec = (summary) => ({ openapi: '3.1.0', info: { title: 'a', version: '1' }, paths: { '/a': { get: { summary, responses: {} } } } })
  const cwd = folderWith(t, { 'crossfade.json': MIGRATED, 'old.json': spec('old'), 'new.json': spec('new') })
  const config = parseConfig(MIGRATED, { baseDir: cwd })
  await rollBack(config)
  const nginx = await crossfade(['export', 'nginx'], { cwd })
  t.match(nginx, { code: 0, stdout: / app\.legacy; # \/a\n/, stderr: /`\/a` is at legacy, set at run time/ })
  const openapi = await crossfade(['export', 'openapi', '--legacy', 'old.json', '--fastify', 'new.json'], { cwd })
  t.equal(JSON.parse(openapi.stdout).paths['/a'].get.summary, 'old')
  t.equal((await effectiveStages(config, { 'file-stages': true }))(config.routes[0]).stage, 'migrated')
  t.equal(await stageIn(parseConfig({ upstreams, routes: [{ prefix: '/a', stage: 'shadow' }] }, { baseDir: cwd })), 'shadow', 'until the file is edited')

  rmSync(join(config.state.dir, 'stages.json'))
  t.equal(await stageIn(config), 'legacy')
  t.notOk(readdirSync(config.state.dir).includes('stages.json'), 'nothing is written')
  rmSync(join(config.state.dir, 'stages.copy.json'))
  t.match(await crossfade(['export', 'nginx'], { cwd }), { code: 2, stdout: /^$/, stderr: /are missing.*\n.*--file-stages/ })
})

t.test('the same with Redis', needs('redis-server'), async (t) => {
  const redis = await startRedis(t, { password: 'hunter2' })
  const config = parseConfig({ ...MIGRATED, state: { redis: redis.url } }, { baseDir: folderWith(t) })
  t.equal(await stageIn(config), 'migrated')
  await rollBack(config)
  t.equal(await stageIn(config), 'legacy')
  await redis.stop()
  await t.rejects(stageIn(config), { code: 'CROSSFADE_STATE', message: /Redis cannot be reached/ })
})

t.test('addresses', async (t) => {
  t.strictSame(['[::1]:80', 'gateway-1:8080'].map(parseAddress), [{ host: '::1', port: 80 }, { host: 'gateway-1', port: 8080 }])
  for (const text of ['80', 'a:0', 'a:65536', 'a;b:80', '$host:80', 'a:80;', 'a:80\n', '::1:80', '[fe80::1%a]:80', 'http://a:80']) t.equal(parseAddress(text), undefined, text)
  const cwd = folderWith(t, { 'crossfade.json': MIGRATED })
  t.match(await crossfade(['export', 'nginx', '--listen', '0.0.0.0:8080'], { cwd }), { code: 2, stderr: /cannot both listen/ })
})
