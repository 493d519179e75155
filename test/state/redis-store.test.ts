import t from 'tap'
import { RedisStore } from '../../gateway/state/redis-store.js'
import { recordingLog } from '../rollout/support.js'
import { folderWith } from '../support/files.js'
import { startRedis } from '../support/redis.js'
import { needs } from '../support/tools.js'
import { storeContract } from './contract.js'

t.test('the contract', needs('redis-server'), async (t) => {
  storeContract(t, async (t) => {
    const { url } = await startRedis(t)
    return () => new RedisStore({ url, prefix: 'crossfade', dir: folderWith(t) }, recordingLog().log)
  })
})
