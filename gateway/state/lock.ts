import { mkdir, rmdir, stat } from 'node:fs/promises'
import { dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { codeOf } from '../errors.js'
import { makeStateFolder } from './folder.js'

/** A lock this old was left by a process that was killed. */
const STALE_MS = 2000
const RETRY_MS = 10

/** Keeps two gateways that share a folder, as the old and the new do in a restart, from writing at once. */
export async function withLock<T> (path: string, work: () => Promise<T>): Promise<T> {
  await makeStateFolder(dirname(path))
  for (let waited = 0; !await take(path); waited += RETRY_MS) {
    const held = await stat(path).then(({ mtimeMs }) => Date.now() - mtimeMs, () => undefined)
    if (held !== undefined && (held > STALE_MS || waited > 2 * STALE_MS)) await release(path)
    await sleep(RETRY_MS)
  }
  return await work().finally(async () => await release(path))
}

async function take (path: string): Promise<boolean> {
  return await mkdir(path).then(() => true, (error: unknown) => codeOf(error) === 'EEXIST' ? false : Promise.reject(error))
}

async function release (path: string): Promise<void> {
  await rmdir(path).catch((error: unknown) => codeOf(error) === 'ENOENT' ? undefined : Promise.reject(error))
}
