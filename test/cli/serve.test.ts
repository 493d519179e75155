import { EventEmitter, once } from 'node:events'
import { renameSync, symlinkSync, writeFileSync } from 'node:fs'
import http from 'node:http'
import { join } from 'node:path'
import t from 'tap'
import { crossfade, startServe } from '../support/cli.js'
import { folderWith } from '../support/files.js'
import { send, serve } from '../support/servers.js'

const held = new EventEmitter()
const legacy = await serve(t, (req, res) => req.url === '/hold' ? held.emit('request', res) : res.end('legacy'))
const fastify = await serve(t, (req, res) => res.end('fastify'))
const config = (stage, more) => JSON.stringify({ listen: { port: 0 }, upstreams: { legacy, fastify }, routes: [{ prefix: '/a', stage }], ...more })

t.test('every way of changing the file reloads, and no request fails', async (t) => {
  const cwd = folderWith(t, { 'v1/c.yaml': config('legacy'), 'v2/c.yaml': config('migrated'), next: config('legacy') })
  const path = (name) => join(cwd, name)
  symlinkSync('v1', path('..data'))
  symlinkSync('..data/c.yaml', path('crossfade.yaml'))
  const { url, child, logged } = await startServe(t, { cwd })

  const agent = new http.Agent({ keepAlive: true })
  const statuses = new Set()
  const load = new AbortController()
  const traffic = (async () => {
    for (let i = 0; i < 100_000 && !load.signal.aborted; i++) statuses.add((await send(url, '/a', { agent })).status)
  })()

  for (const [how, change, side, message = 'config reloaded'] of [
    ['a symlink swap', () => { symlinkSync('v2', path('..new')); renameSync(path('..new'), path('..data')) }, 'fastify'],
    ['a rename', () => renameSync(path('next'), path('crossfade.yaml')), 'legacy'],
    ['an edit', () => writeFileSync(path('crossfade.yaml'), config('migrated')), 'fastify'],
    ['SIGHUP', () => child.kill('SIGHUP'), 'fastify'],
    ['a bad edit', () => writeFileSync(path('crossfade.yaml'), config('legcy')), 'fastify', 'config not reloaded']
  ]) {
    change()
    await logged(message)
    t.equal((await send(url, '/a')).text, side, how)
  }
  load.abort()
  await traffic
  t.strictSame([...statuses], [200])
})

t.test('SIGTERM lets a request finish', async (t) => {
  const { url, child, logged, exited } = await startServe(t, { cwd: folderWith(t, { 'crossfade.json': config('legacy') }) })
  const answer = send(url, '/hold')
  const [res] = await once(held, 'request')
  child.kill('SIGTERM')
  await logged('draining')
  res.end('late')
  t.equal((await answer).text, 'late')
  t.equal(await exited, 0)
})

t.test('a log reader that stalls or leaves stops no traffic', async (t) => {
  const { url, child } = await startServe(t, { cwd: folderWith(t, { 'crossfade.yaml': config('legacy', { accessLog: true }) }) })
  child.stdout.pause()
  for (let i = 0; i < 100; i++) await send(url, `/${'x'.repeat(10_000)}`)
  child.stdout.destroy()
  await send(url)
  t.equal((await send(url)).text, 'legacy')
})

t.test('a port in use is named', async (t) => {
  const cwd = folderWith(t, { 'crossfade.yaml': config('legacy', { listen: { port: Number(new URL(legacy).port) } }) })
  t.match(await crossfade(['serve'], { cwd }), { code: 2, stderr: 'change listen.port' })
})
