import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { crossfade, startServe } from '../support/cli.js'
import { folderWith } from '../support/files.js'
import { send, serve } from '../support/servers.js'
import { deferred } from '../support/wire.js'

const KEY = 'a-key-for-the-worker-tests'
const APP = 'module.exports = (req, res) => setTimeout(() => res.end(String(process.pid)), req.url === "/slow" ? (console.log(\'{"msg":"held"}\'), 300) : 0)'
const fastify = await serve(t, (req, res) => res.writeHead(req.url === '/broken' ? 500 : 200).end('fastify'))
const config = (more) => ({
  listen: { port: 0 },
  admin: { port: 0 },
  workers: 2,
  upstreams: { legacy: { module: './app.cjs' }, fastify },
  routes: [{ prefix: '/broken', stage: 'canary', percent: 30 }, { prefix: '/moved', stage: 'legacy' }, { prefix: '/limited', stage: 'legacy', rateLimit: { max: 3 } }],
  ...more
})

const cwd = folderWith(t, { 'crossfade.json': config(), 'app.cjs': APP })
const { url, adminUrl, child, logged, exited } = await startServe(t, { cwd, env: { CROSSFADE_ADMIN_KEY: KEY } })

/** Each request has its own connection, and connections go to the workers in turn. */
async function ask (path, times = 6) {
  const answers = []
  for (let user = 0; user < times; user++) answers.push(await send(url, path, { headers: { authorization: String(user) } }))
  return answers
}
const speakers = async (path) => [...new Set((await ask(path)).map(({ text }) => text))]

t.test('traffic is spread, and the metrics add up', async (t) => {
  t.equal((await speakers('/')).length, 2)
  const counted = async () => /crossfade_requests_total\{.*upstream="legacy".*\} (\d+)/.exec((await send(adminUrl, '/metrics')).text)?.[1]
  for (let tries = 0; tries < 500 && await counted() !== '6'; tries++) await sleep(10)
  t.equal(await counted(), '6')
})

t.test('a rate limit is shared', async (t) => {
  t.strictSame((await ask('/limited')).map(({ status }) => status), [200, 200, 200, 429, 429, 429])
})

t.test('the guard sees all workers, and its rollback reaches all', async (t) => {
  await ask('/broken', 150)
  await logged('rule rolled back')
  t.strictSame([...new Set((await ask('/broken', 30)).map(({ status }) => status))], [200])
})

t.test('a stage set at run time reaches every worker, a replacement too', async (t) => {
  const headers = { 'x-api-key': KEY, 'content-type': 'application/json' }
  await send(adminUrl, '/api/rules/%2Fmoved/stage', { method: 'PUT', headers, body: '{"stage":"migrated"}' })
  const [victim] = await speakers('/')
  process.kill(Number(victim), 'SIGKILL')
  await logged('a worker stopped')
  const { worker } = await logged('worker ready')
  t.ok((await speakers('/')).includes(String(worker)))
  t.strictSame(await speakers('/moved'), ['fastify'])
})

t.test('a connection on its way to a worker that dies is not left hanging', { timeout: 60_000 }, async (t) => {
  const victim = Number((await speakers('/'))[0])
  process.kill(victim, 'SIGSTOP')
  // One of them is handed to the stopped worker, which gets no other until it has taken that one.
  let answered = 0
  const thirdAnswer = deferred()
  const answers = Array.from({ length: 4 }, async () => await send(url).then(() => {
    if (++answered === 3) thirdAnswer.resolve()
    return 'answered'
  }, ({ code }) => code))
  await thirdAnswer
  process.kill(victim, 'SIGKILL')
  t.strictSame((await Promise.all(answers)).sort(), ['ECONNRESET', 'answered', 'answered', 'answered'])
  await logged('worker ready')
})

t.test('a reload reaches every worker, and one that fails changes none', async (t) => {
  const file = join(cwd, 'crossfade.json')
  writeFileSync(file, JSON.stringify(config({ routes: [{ prefix: '/next', stage: 'migrated' }] })))
  await logged('config reloaded')
  t.strictSame(await speakers('/next'), ['fastify'])
  writeFileSync(file, JSON.stringify(config({ upstreams: { legacy: { module: './none.cjs' }, fastify } })))
  t.match((await logged('config not reloaded')).problem, 'There is no module')
  t.strictSame(await speakers('/next'), ['fastify'])
})

t.test('SIGTERM drains the workers', async (t) => {
  const answer = send(url, '/slow')
  await logged('held')
  child.kill('SIGTERM')
  t.equal((await answer).status, 200)
  t.equal(await exited, 0)
})

t.test('a port in use stops the start', async (t) => {
  const cwd = folderWith(t, { 'crossfade.json': { workers: 2, listen: { port: Number(new URL(fastify).port) }, upstreams: { legacy: fastify } } })
  t.match(await crossfade(['serve'], { cwd }), { code: 2, stderr: 'change listen.port' })
})
