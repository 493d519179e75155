import { createHash } from 'node:crypto'
import { z } from 'zod'
import { CrossfadeError } from '../errors.js'

export const MANIFEST = '.scaffold.json'

const name = z.string().regex(/^[A-Z][A-Za-z\d]*$/)

const manifestSchema = z.object({
  version: z.literal(1),
  /** The digest of each file as it was generated. */
  files: z.record(z.string().regex(/^([a-z]+\/)?[a-z\d-]+\.ts$/), z.string()),
  /** Names once given are never changed or reused, because written code refers to them. */
  names: z.record(z.string(), name),
  /** The plugin and the service that hold each operation. */
  homes: z.record(z.string(), z.object({ routes: name, services: name }))
})

export type Manifest = z.output<typeof manifestSchema>

export function parseManifest (text: string, file: string): Manifest {
  try {
    return manifestSchema.parse(JSON.parse(text))
  } catch {
    throw new CrossfadeError('CROSSFADE_FILE', `${file} is damaged, or from a newer Crossfade. Nothing was written.`, 'Restore it from version control, or scaffold into another folder.')
  }
}

/** Git may change line ends on checkout, and that is nobody's edit. */
export function digestOf (text: string): string {
  return createHash('sha256').update(text.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n')).digest('hex').slice(0, 32)
}
