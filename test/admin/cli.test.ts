import { readFileSync } from 'node:fs'
import { userInfo } from 'node:os'
import { join } from 'node:path'
import t from 'tap'
import { crossfade } from '../support/cli.js'
import { folderWith } from '../support/files.js'
import { deadUrl, send } from '../support/servers.js'
import { KEY, startAdmin } from './support.js'

t.setTimeout(120_000)

const { adminUrl, url, upstreams, ruleOnce, servedBy, disk } = await startAdmin(t, [
  { route: 'GET /posts/:id', stage: 'legacy' }, { prefix: '/users', stage: 'shadow', autopilot: true }, { prefix: '/new', stage: 'migrated' }
])
const cwd = folderWith(t, {
  'crossfade.yaml': `routes: [ "a bad edit\nadmin: { host: 0.0.0.0, port: ${new URL(adminUrl).port} }\n`,
  'good.json': { listen: { port: 0 }, admin: { port: 0 }, upstreams }
})
const run = (args, key = KEY) => crossfade(args, { cwd, env: { CROSSFADE_ADMIN_KEY: key } })

t.test('status names the cause, and parity finds it again from the exported cases', async (t) => {
  await send(url, '/users/7', { headers: { authorization: 'Bearer a-secret-token' } })
  await ruleOnce('/users', ({ causes }) => causes.length > 0)
  t.match((await run(['status'])).stdout, /^\/users +shadow +needs a person\n +waiting for a fix for value-changed/)
  await run(['export', 'cases', '/users', '--out', 'cases.yaml'])
  t.notMatch(readFileSync(join(cwd, 'cases.yaml'), 'utf8'), /authorization|secret/)
  const { code, stdout } = await run(['parity', '--config', 'good.json', '--from', 'cases.yaml', '--no-probes', '--format', 'json'])
  t.equal(code, 1)
  t.match(JSON.parse(stdout).cases, [{ url: '/users/7', verdict: 'differ' }])
})

t.test('set, history and an emergency rollback', async (t) => {
  t.match(await run(['set', 'GET /posts/:id', 'canary', '25%', '--reason', 'clean']), { code: 0, stdout: /^GET \/posts\/:id: canary 25%/ })
  t.match(await run(['pause', '/users']), { code: 0, stdout: /shadow \(paused\)/ })
  t.match((await run(['history', 'GET /posts/:id'])).stdout, `legacy → canary 25%, by ${userInfo().username}: clean`)
  disk.full = true
  t.match(await run(['rollback', '--all']), { code: 0, stdout: /\/new: legacy \(rolled back\)/, stderr: /not stored yet: the disk is full/ })
  t.equal(await servedBy('/new'), 'legacy')
})

t.test('each failure says what to do', async (t) => {
  for (const [args, key, stderr] of [
    [['serve', '--config', 'good.json'], '', /CROSSFADE_ADMIN_KEY is not set/],
    [['status'], '', /CROSSFADE_ADMIN_KEY is not set/],
    [['status'], 'mistyped', /refused the key/],
    [['status', '--admin', await deadUrl()], KEY, /No gateway answers/],
    [['status', '--admin', upstreams.legacy], KEY, /is not this release's admin API/],
    [['rollback', '/user'], KEY, /Did you mean `\/users`/]
  ]) t.match(await run(args, key), { code: 2, stderr }, args.join(' '))
})
