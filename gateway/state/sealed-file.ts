import { createHash } from 'node:crypto'
import { copyFile, open, readFile, rename } from 'node:fs/promises'
import { dirname } from 'node:path'
import type { z } from 'zod'
import { codeOf } from '../errors.js'
import { decodeText } from '../files/text.js'
import { mapInSlices } from '../rollout/slices.js'
import { FORMAT_VERSION, refuseNewer } from './schema.js'

export type Sealed<T> = { found: 'data', data: T } | { found: 'nothing' } | { found: 'damage', keptAs: string }

const digest = (text: string | Buffer): string => createHash('sha256').update(text).digest('hex')

/** The pieces of a JSON array, from the JSON of its items. */
export const jsonList = (items: string[]): string[] => ['[', ...items.map((item, at) => at === 0 ? item : `,${item}`), ']']

/** Files of one schema, each with a version and a checksum. */
export class SealedFormat<T> {
  readonly #schema: z.ZodType<T>
  /** The same bytes give the same object, since checking thousands of rules again would hold up traffic. */
  #latest: { bytes: Buffer, data: T } | undefined

  constructor (schema: z.ZodType<T>) {
    this.#schema = schema
  }

  /** A damaged file is copied aside, since the next write will replace it. */
  async read (file: string): Promise<Sealed<T>> {
    let bytes: Buffer
    try {
      bytes = await readFile(file)
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return { found: 'nothing' }
      throw error
    }
    if (this.#latest?.bytes.equals(bytes) === true) return { found: 'data', data: this.#latest.data }
    const envelope = parse(bytes, file)
    refuseNewer(envelope?.version, file)
    const isWhole = envelope?.version === FORMAT_VERSION && envelope.checksum === digest(JSON.stringify(envelope.data) ?? '')
    const result = isWhole ? this.#schema.safeParse(envelope.data) : undefined
    if (result?.success) {
      this.#latest = { bytes, data: result.data }
      return { found: 'data', data: result.data }
    }
    const keptAs = `${file}.damaged-${digest(bytes).slice(0, 8)}`
    return { found: 'damage', keptAs: await copyFile(file, keptAs).then(() => keptAs, () => file) }
  }

  /** Call it inside `withLock`, which makes the folder. `pieces` join to the JSON of the data. Given `data` too, reading it back costs no parsing. */
  async write (files: string[], pieces: string[], data?: T): Promise<void> {
    const hash = createHash('sha256')
    const body = await mapInSlices(pieces, (piece) => {
      const bytes = Buffer.from(piece)
      hash.update(bytes)
      return bytes
    })
    const bytes = Buffer.concat([Buffer.from(`{"version":${FORMAT_VERSION},"checksum":"${hash.digest('hex')}","data":`), ...body, Buffer.from('}\n')])
    if (data !== undefined) this.#latest = { bytes, data }
    for (const file of files) await replace(file, bytes)
  }
}

function parse (bytes: Buffer, file: string): { version?: unknown, checksum?: unknown, data?: unknown } | undefined {
  try {
    return JSON.parse(decodeText(bytes, file))
  } catch {
    return undefined
  }
}

/** After a crash at any moment, the file holds either all of the old data or all of the new. */
async function replace (file: string, bytes: Buffer): Promise<void> {
  const draft = `${file}.new`
  const handle = await open(draft, 'w', 0o600)
  try {
    await handle.writeFile(bytes)
    await handle.sync()
  } finally {
    await handle.close()
  }
  await rename(draft, file)
  // So that the rename outlives a power cut. Windows cannot do this.
  await open(dirname(file), 'r').then(async (folder) => await folder.sync().finally(async () => await folder.close())).catch(() => {})
}
