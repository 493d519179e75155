import { isUrl } from '../apps/load.js'
import { CrossfadeError } from '../errors.js'
import type { Origin } from '../parity/client.js'
import { readInventory } from './read.js'
import type { Inventory } from './types.js'

/** An upstream that does not answer must not hold up a command that can do without it. */
const QUICK_MS = 1500

export interface Attempt { inventory?: Inventory, why?: string }

/** As `readInventory`, for a caller that goes on without it and says why. */
export async function tryInventory (app: string | Origin, timeout?: number): Promise<Attempt> {
  try {
    return { inventory: await readInventory(app, { timeout: timeout ?? (typeof app === 'string' && !isUrl(app) ? undefined : QUICK_MS) }) }
  } catch (error) {
    if (!(error instanceof CrossfadeError)) throw error
    return { why: error.message.replace(/\s*\n\s*/g, ' ') }
  }
}
