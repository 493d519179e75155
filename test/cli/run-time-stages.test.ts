import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { pino } from 'pino'
import t from 'tap'
import { configFromText } from '../../gateway/config/load.js'
import { parseConfig } from '../../gateway/config/parse.js'
import { standingFor } from '../../gateway/inventory/standing.js'
import { Stages } from '../../gateway/rollout/stages.js'
import { openStore } from '../../gateway/state/open.js'
import { project } from '../inventory/support.js'
import { crossfade } from '../support/cli.js'

t.setTimeout(120_000)

const upstreams = { legacy: 'http://127.0.0.1:3000', fastify: 'http://127.0.0.1:3001' }
const file = { upstreams, admin: {}, apps: { legacy: 'old.cjs', fastify: 'new.cjs' }, routes: [{ prefix: '/a', stage: 'migrated' }] }
const modules = {
  'old.cjs': 'module.exports = require("express")().get("/a", (req, res) => res.send("old"))',
  'new.cjs': 'module.exports = require("fastify")().get("/a", async () => "new")'
}

async function move (config, action, stage) {
  const log = pino({ level: 'silent' })
  const store = await openStore(config, log)
  const stages = new Stages({ store, log, now: Date.now, onState () {}, onChange () {} })
  await stages.start(config.routes)
  await stages.edit(config.routes, { action, by: 'test', reason: '', to: { stage } })
  await store.close()
}

t.test('routes and explain show a rollback, with no admin key', async (t) => {
  const cwd = project(t, { 'crossfade.json': file, ...modules })
  const run = (line) => crossfade(line.split(' '), { cwd })
  t.match(await run('explain GET /a'), { code: 0, stdout: 'Upstream: fastify', stderr: /^$/ }, 'no gateway has run yet')
  t.notOk(readdirSync(cwd).includes('.crossfade'))

  const config = parseConfig(file, { baseDir: cwd })
  await move(config, 'rollback', 'legacy')
  t.match(await run('explain GET /a'), { code: 0, stdout: /Upstream: legacy\n.*\(legacy\)/, stderr: 'set at run time' })
  t.match(await run('explain GET /a --file-stages'), { stdout: 'Upstream: fastify' })
  t.match(JSON.parse((await run('routes --format json')).stdout), { routes: [{ stage: 'legacy' }], progress: { ported: 1, migrated: 0 } })

  for (const name of ['stages.json', 'stages.copy.json']) rmSync(join(config.state.dir, name))
  t.match(await run('routes'), { code: 0, stdout: '1 migrated', stderr: /cannot be read.*a rollback would not show/ })
  t.match(await run('check'), { code: 0, stderr: /^$/ })
})

t.test('bench finds a rule that was moved at run time', async (t) => {
  const unmoved = { ...file, routes: [{ prefix: '/a', stage: 'legacy' }] }
  const cwd = project(t, { 'crossfade.json': unmoved, ...modules })
  await move(parseConfig(unmoved, { baseDir: cwd }), 'move', 'migrated')
  // The two bodies differ, which ends the run before any load.
  t.match(await crossfade(['bench', '--legacy', 'old.cjs', '--fastify', 'new.cjs'], { cwd }), { code: 1, stdout: 'GET /a' })
})

t.test('a write that lags behind its rule is shown where it stands', async (t) => {
  const [rule] = parseConfig({ upstreams, routes: [{ prefix: '/a', stage: 'shadow', readOnly: ['POST /a/search'] }] }, { baseDir: '.' }).routes
  const at = (writePercent, method, path) => standingFor(rule, { stage: 'canary', percent: 50, writePercent }, method, path)
  t.same(at(0, 'GET', '/a'), { stage: 'canary', percent: 50 })
  t.same(at(0, 'POST', '/a/search'), { stage: 'canary', percent: 50 })
  t.same(at(0, 'POST', '/a'), { stage: 'legacy', percent: undefined })
  t.same(at(5, 'POST', '/a'), { stage: 'canary', percent: 5 })
})

t.test('the first config has an admin section that only needs uncommenting', async (t) => {
  const cwd = project(t, { 'app.cjs': 'require("express")().get("/a", (req, res) => res.end()).listen(8081)' })
  await crossfade(['init', '--legacy', 'app.cjs'], { cwd })
  const text = readFileSync(join(cwd, 'crossfade.yaml'), 'utf8')
  t.equal((await configFromText(text, 'crossfade.yaml', {})).admin, undefined, 'so serve needs no key')
  const { admin } = await configFromText(text.replace('# admin:', 'admin:'), 'crossfade.yaml', {})
  t.same(admin, { host: '127.0.0.1', port: 8091 }, 'on a port that the app does not use')
})
