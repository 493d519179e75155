import { rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import t from 'tap'
import { folderWith } from '../support/files.js'
import { startGateway } from '../support/gateway.js'
import { startRedis } from '../support/redis.js'
import { send, serve } from '../support/servers.js'
import { needs } from '../support/tools.js'
import { deferred } from '../support/wire.js'

/** Holds a write in the app while the store goes away and a reload and a drain both need it. */
async function survives (t, state, loseStore) {
  const arrived = deferred()
  const app = await serve(t, (req, res) => arrived.resolve(res))
  const config = (percent) => ({
    upstreams: { legacy: app, fastify: app },
    routes: [{ prefix: '/', stage: 'canary', percent }],
    rateLimit: { max: 10 },
    timeouts: { drain: 60_000 },
    state
  })
  const { url, reload, close } = await startGateway(t, config(100))
  const answer = send(url, '/', { method: 'POST', body: 'x' })
  const res = await arrived
  await loseStore()
  await reload(config(50))
  const closed = close()
  await sleep(300)
  res.end('done')
  t.match(await answer, { status: 200, text: 'done' })
  await t.resolves(closed)
}

t.test('a request in flight outlives the state folder', async (t) => {
  const dir = join(folderWith(t), 'state')
  await survives(t, { dir }, () => {
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 })
    writeFileSync(dir, '')
  })
})

for (const fault of ['stop', 'freeze']) {
  t.test(`a request in flight outlives Redis: ${fault}`, needs('redis-server'), async (t) => {
    const redis = await startRedis(t)
    await survives(t, { redis: redis.url, dir: folderWith(t) }, redis[fault])
  })
}
