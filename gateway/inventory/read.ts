import { forkForApp } from '../apps/child.js'
import { isUrl, resolveModule } from '../apps/load.js'
import type { Origin } from '../parity/client.js'
import { inventoryFromUrl } from './from-url.js'
import type { Inventory } from './types.js'

const DOCUMENT_TIMEOUT_MS = 5000

/** An app's routes: a module's real table, read in a child process, or those in the OpenAPI document at a URL. */
export async function readInventory (app: string | Origin, { timeout }: { timeout?: number } = {}): Promise<Inventory> {
  if (typeof app !== 'string' || isUrl(app)) return await inventoryFromUrl(typeof app === 'string' ? { url: app } : app, timeout ?? DOCUMENT_TIMEOUT_MS)
  const { ready, stop } = await forkForApp<Inventory>(new URL('./observe/child', import.meta.url), resolveModule(app), timeout)
  await stop()
  return ready
}
