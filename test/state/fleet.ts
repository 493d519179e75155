import { connectRedis, firstAttempt } from '../../gateway/state/redis-client.js'
import { RedisStore } from '../../gateway/state/redis-store.js'
import { recordingLog, startRollout } from '../rollout/support.js'
import { folderWith } from '../support/files.js'

/** A client for looking at Redis and meddling with it. */
export async function inspect (t, url) {
  const client = connectRedis(url, recordingLog().log)
  t.teardown(() => client.disconnect())
  await firstAttempt(client)
  return client
}

/** A rollout on Redis with a passed clock. `storeLogs` holds what the store itself logged. */
export async function startMember (t, { url }, routes, { dir = folderWith(t), prefix = 'crossfade', settings = {} } = {}) {
  const { log, logs: storeLogs } = recordingLog()
  const store = new RedisStore({ url, prefix, dir }, log)
  return { ...await startRollout(t, routes, { store, settings }), dir, store, storeLogs }
}
