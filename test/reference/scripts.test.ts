import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { parse } from 'yaml'
import { send, serve } from '../support/servers.js'

t.setTimeout(240_000)

function run (t, args, env = {}) {
  const defaults = { GATEWAY_PORT: '0', ADMIN_PORT: '0', LEGACY_PORT: '0', FASTIFY_PORT: '0', SQLITE_FILE: ':memory:' }
  const child = spawn(process.execPath, ['--import=tsx', ...args], { env: { ...defaults, ...env } })
  t.teardown(() => child.kill())
  let output = ''
  const running = new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk
        if (output.includes('Ctrl-C')) resolve(output)
      })
    }
    child.on('close', () => resolve(output))
  })
  return { child, running, ended: once(child, 'close').then(([code]) => ({ code, output })) }
}

const dashboardIn = (output) => ({ url: /Dashboard (\S+)/.exec(output)[1], headers: { 'x-api-key': /Admin key (\S+)/.exec(output)[1] } })

t.test('start serves the example through the gateway, and stops on Ctrl-C', async (t) => {
  const { child, running, ended } = run(t, ['scripts/start.ts'], { SQLITE_FILE: join(t.testdir(), 'example.db') })
  const output = await running
  t.match(output, 'Crossfade is running')
  const urls = ['Gateway', 'Express', 'Fastify'].map((name) => new RegExp(`${name} +(http\\S+)`).exec(output)[1])

  for (const [path, side] of [['/api/users', 'fastify'], ['/docs/json', 'fastify'], ['/api/reports/authors.csv', 'legacy']]) {
    t.match(await send(urls[0], path), { status: 200, headers: { 'x-crossfade-upstream': side } }, path)
  }
  const { url, headers } = dashboardIn(output)
  t.match(await send(url, '/', { headers }), { status: 200, text: '/api/posts' }, 'the printed key opens the dashboard')
  const stream = await fetch(`${urls[1]}/api/events`)

  child.kill('SIGINT')
  t.equal(await stream.text(), ': connected\n\n', 'an open stream is ended, not cut')
  t.equal((await ended).code, 0)
  for (const url of urls) await t.rejects(send(url), { code: 'ECONNREFUSED' })
})

t.test('start names a port that is taken', async (t) => {
  const { port } = new URL(await serve(t, () => {}))
  const { ended } = run(t, ['scripts/start.ts'], { LEGACY_PORT: port })
  t.match(await ended, { code: 1, output: `Port ${port} is taken. Set LEGACY_PORT` })
})

t.test('start stops the rest when one process dies', async (t) => {
  const { ended } = run(t, ['scripts/start.ts'], { CROSSFADE_LOG_LEVEL: 'loud' })
  t.match(await ended, { code: 1, output: /gateway stopped \(exit code 2\), so the others are stopped too/ })
})

t.test('the demo promotes one route, catches the faulty one, and keeps nothing', async (t) => {
  t.setTimeout(120_000)
  const TMPDIR = t.testdir()
  const { child, running, ended } = run(t, ['scripts/demo/main.ts'], { TMPDIR })
  const { url, headers } = dashboardIn(await running)
  const rule = async (name) => JSON.parse((await send(url, `/api/rules/${encodeURIComponent(name)}`, { headers })).text)
  while ((await rule('GET /api/users')).stage === 'shadow') await sleep(250)
  t.match(await rule('GET /api/users'), { stage: 'canary', by: 'autopilot' })
  const faulty = await rule('GET /api/posts/:id')
  t.same([faulty.stage, faulty.causes.map(({ code }) => code).sort()], ['shadow', ['field-dropped', 'type-changed']])
  child.kill('SIGINT')
  t.equal((await ended).code, 0)
  t.same(readdirSync(TMPDIR).filter((name) => name.startsWith('crossfade')), [])
})

t.test('the demo stops by itself', async (t) => {
  t.match(await run(t, ['scripts/demo/main.ts'], { DEMO_SECONDS: '1' }).ended, { code: 0, output: 'The demo is over.' })
})

t.test('api-spec writes one document as JSON and YAML', async (t) => {
  const folder = t.testdir()
  t.equal((await run(t, ['scripts/api-spec.ts', folder]).ended).code, 0)
  const document = JSON.parse(readFileSync(join(folder, 'openapi.json'), 'utf8'))
  t.strictSame(parse(readFileSync(join(folder, 'openapi.yaml'), 'utf8')), document)
  t.match(document.paths['/api/users/{id}'].get.parameters, [{ name: 'id', in: 'path', schema: { type: 'integer' } }])
})
