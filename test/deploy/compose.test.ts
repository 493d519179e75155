import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import t from 'tap'
import { parse } from 'yaml'
import { send } from '../support/servers.js'
import { findTool, needs } from '../support/tools.js'
import { eventually, startTopology, TOOLS } from './topology.js'

const SECRETS = Object.fromEntries(['POSTGRES_PASSWORD', 'REDIS_PASSWORD', 'JWT_SECRET', 'SESSION_SECRET', 'CROSSFADE_ADMIN_KEY'].map((name) => [name, name.padEnd(32, 'x')]))
const CROSSFADE = ['node', 'dist/gateway/cli/main.js']

// The environment overrides any .env file, even with an empty value.
const composeConfig = (env) => spawnSync(findTool('docker-compose'), ['config'], { env: { PATH: process.env.PATH, ...env }, encoding: 'utf8' })

async function call (url, path, { json, headers } = {}) {
  const options = json === undefined ? { headers } : { method: 'POST', body: JSON.stringify(json), headers: { ...headers, 'content-type': 'application/json' } }
  const { status, text, headers: got } = await send(url, path, options)
  return { status, body: JSON.parse(text), app: got['x-crossfade-upstream'], cookie: got['set-cookie']?.[0].split(';')[0] }
}

// It compiles the project, and starts eight processes.
t.setTimeout(170_000)

t.test('Compose has the rules of the example', async (t) => {
  const [example, compose] = ['crossfade.yaml', 'deploy/compose/crossfade.yaml'].map((file) => parse(readFileSync(file, 'utf8')).routes)
  t.strictSame(compose, example)
})

t.test('no secret has a default', needs('docker-compose'), async (t) => {
  for (const name of Object.keys(SECRETS)) t.match(composeConfig({ ...SECRETS, [name]: '' }), { status: 1, stderr: /Missing mandatory value/ }, name)
})

t.test('the topology, as plain processes', { ...needs('docker-compose', ...TOOLS), timeout: 170_000 }, async (t) => {
  const config = composeConfig(SECRETS)
  t.match(config, { status: 0, stderr: /^$/ }, 'docker-compose takes the file')
  const { stages, processes, exec, run, isHealthy, urlOf } = await startTopology(t, parse(config.stdout).services)
  t.strictSame([stages.gateway.user, stages.example.user], ['1000:1000', '1000:1000'])
  const [nginx, one, two] = ['nginx:8000', 'gateway-1:8080', 'gateway-2:8080'].map(urlOf)

  const account = { name: 'Writer', email: 'writer@example.com', password: 'a-long-password' }
  t.match(await call(nginx, '/api/users', { json: account }), { status: 201, app: 'fastify' })
  const { cookie } = await call(nginx, '/api/auth/login', { json: { email: account.email, password: account.password } })
  const written = await call(one, '/api/posts', { json: { title: 'Hello', body: 'World' }, headers: { cookie } })
  t.equal(written.status, 201)
  const post = `/api/posts/${written.body.id}`
  for (const url of [two, nginx]) t.match(await call(url, post), { status: 200, body: { title: 'Hello' } })
  t.match(await send(nginx, '/static/'), { status: 200, text: /<html/i }, 'the image has the static files')

  t.match(await call(two, '/api/users'), { app: 'fastify' })
  t.equal(await exec('gateway-1', [...CROSSFADE, 'rollback', '/api/users']), 0)
  await eventually('the rollback reaches the other gateway', async () => (await call(two, '/api/users')).app === 'legacy')
  t.match(await call(nginx, '/api/users'), { app: 'fastify' }, 'nginx bypasses the gateways')
  t.equal(await run('nginx-config'), 0)
  processes.nginx.child.kill('SIGHUP')
  await eventually('a new export and a reload roll nginx back', async () => (await call(nginx, '/api/users')).app === 'legacy')

  processes['gateway-1'].child.kill('SIGTERM')
  t.equal(await processes['gateway-1'], 0)
  t.notOk(await isHealthy('gateway-1'))
  for (let i = 0; i < 4; i++) t.match(await call(nginx, post), { status: 200 }, 'one gateway is enough')
})
