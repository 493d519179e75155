import t from 'tap'
import { RedisStore } from '../../gateway/state/redis-store.js'
import { recordingLog, until } from '../rollout/support.js'
import { folderWith } from '../support/files.js'
import { startRedis } from '../support/redis.js'
import { needs } from '../support/tools.js'
import { deferred } from '../support/wire.js'
import { storeContract, writeOf } from './contract.js'
import { inspect } from './fleet.js'

t.test('the contract', needs('redis-server'), async (t) => {
  storeContract(t, async (t) => {
    const { url } = await startRedis(t)
    return () => new RedisStore({ url, prefix: 'crossfade', dir: folderWith(t) }, recordingLog().log)
  })
})

t.test('a write is published, and a store listens again after an outage', needs('redis-server'), async (t) => {
  const redis = await startRedis(t)
  const store = new RedisStore({ url: redis.url, prefix: 'p', dir: folderWith(t) }, recordingLog().log)
  t.teardown(() => store.close())
  let heard = deferred()
  await store.open(() => heard.resolve())
  await redis.stop()
  await redis.start()
  const [client, listener] = [await inspect(t, redis.url), await inspect(t, redis.url)]
  await until(async () => (await client.pubsub('NUMSUB', 'p:v1:changed'))[1] === 1 && await store.read().catch(() => false))

  // The revision is unchanged, so the poll has nothing to report.
  heard = deferred()
  await client.publish('p:v1:changed', 'news')
  await heard

  const message = deferred()
  await listener.on('message', (_channel, text) => message.resolve(text)).subscribe('p:v1:changed')
  await store.write([writeOf('a', '1')])
  t.equal(await message, await client.hget('p:v1:stages', 'revision'))
})
