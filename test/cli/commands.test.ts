import t from 'tap'
import { COMMANDS } from '../../gateway/cli/commands.js'
import { helpFor } from '../../gateway/cli/help.js'
import { crossfade } from '../support/cli.js'
import { folderWith } from '../support/files.js'
import { deadUrl } from '../support/servers.js'

// `check` asks the upstreams for an OpenAPI document.
const app = await deadUrl()
const cwd = folderWith(t, {
  'crossfade.yaml': `upstreams: { legacy: "${app}", fastify: "${app}" }\nroutes: [{ prefix: /a, when: { host: x.test }, stage: migrated }]`,
  'bad.yaml': 'upstream: 1'
})
const run = (line, env) => crossfade(line.split(' '), { cwd, env })

t.test('every command has help with an example', async (t) => {
  for (const [name, { load }] of Object.entries(COMMANDS)) t.match(helpFor(name, (await load()).default), new RegExp(`Example:\\n.*crossfade ${name}`))
  t.match(await run('explain --help'), { code: 0, stdout: 'Usage: crossfade explain METHOD URL' })
  t.match(await run('--version'), { code: 0, stdout: /^\d+\.\d+\.\d+\n$/ })
})

t.test('check and explain', async (t) => {
  t.match(await run('check'), { code: 0, stdout: /is valid.*\nRoutes were not checked/ })
  t.has(JSON.parse((await run('explain get http://x.test/A/1?q --format json')).stdout), { rule: '/a', upstream: 'fastify', target: '/A/1?q' })
  t.match(await run('explain GET http://x.test/a/../a'), { code: 0, stdout: /Upstream: legacy[^]*differently/ })
})

t.test('a mistake exits 2 and names the fix', async (t) => {
  t.match(await run('check --config bad.yaml'), { code: 2, stderr: 'bad.yaml:1:1: upstream: is not a known key. Did you mean `upstreams`?' })
  t.match(await run('chek'), { code: 2, stderr: 'Did you mean `check`?' })
  t.match(await run('check --confg x'), { code: 2, stderr: 'Did you mean `--config`?' })
  t.match(await run('explain GET'), { code: 2, stderr: 'takes METHOD URL' })
  t.match(await run('serve', { CROSSFADE_LOG_LEVEL: 'warm' }), { code: 2, stderr: /CROSSFADE_LOG_LEVEL.*`warn`/ })
})
