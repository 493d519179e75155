import { createHash } from 'node:crypto'
import { copyFile, mkdir, open, readFile, rename } from 'node:fs/promises'
import { dirname } from 'node:path'
import type { z } from 'zod'
import { codeOf } from '../errors.js'
import { decodeText } from '../files/text.js'
import { FORMAT_VERSION, refuseNewer } from './schema.js'

export type Sealed<T> = { found: 'data', data: T } | { found: 'nothing' } | { found: 'damage', keptAs: string }

const digest = (text: string | Buffer): string => createHash('sha256').update(text).digest('hex')

/** Reads what `writeSealed` wrote. A damaged file is copied aside, since the next write will replace it. */
export async function readSealed<T> (file: string, schema: z.ZodType<T>): Promise<Sealed<T>> {
  let bytes: Buffer
  try {
    bytes = await readFile(file)
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return { found: 'nothing' }
    throw error
  }
  const envelope = parse(bytes, file)
  refuseNewer(envelope?.version, file)
  const result = envelope?.checksum === digest(JSON.stringify(envelope?.data) ?? '') ? schema.safeParse(envelope.data) : undefined
  if (result?.success) return { found: 'data', data: result.data }
  const keptAs = `${file}.damaged-${digest(bytes).slice(0, 8)}`
  return { found: 'damage', keptAs: await copyFile(file, keptAs).then(() => keptAs, () => file) }
}

function parse (bytes: Buffer, file: string): { version?: unknown, checksum?: unknown, data?: unknown } | undefined {
  try {
    return JSON.parse(decodeText(bytes, file))
  } catch {
    return undefined
  }
}

/** After a crash at any moment, the file holds either all of the old data or all of the new. */
export async function writeSealed (file: string, data: unknown): Promise<void> {
  const text = JSON.stringify(data)
  const draft = `${file}.new`
  await mkdir(dirname(file), { recursive: true, mode: 0o700 })
  const handle = await open(draft, 'w', 0o600)
  try {
    await handle.writeFile(`{"version":${FORMAT_VERSION},"checksum":"${digest(text)}","data":${text}}\n`)
    await handle.sync()
  } finally {
    await handle.close()
  }
  await rename(draft, file)
  // So that the rename outlives a power cut. Windows cannot do this.
  await open(dirname(file), 'r').then(async (folder) => await folder.sync().finally(async () => await folder.close())).catch(() => {})
}
