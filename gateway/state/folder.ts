import { mkdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'

/** Samples of traffic must not be committed by accident. A folder that was there before may hold other things, and is left alone. */
export async function makeStateFolder (dir: string): Promise<void> {
  const created = await mkdir(dir, { recursive: true, mode: 0o700 })
  if (created !== undefined) await writeFile(join(dir, '.gitignore'), '*\n', { mode: 0o600 })
}
