import { createReadStream } from 'node:fs'
import { codeOf, CrossfadeError, messageOf } from '../errors.js'

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be'

/** By byte-order mark, else by the zero bytes that ASCII has in UTF-16. */
export function encodingOf (start: Uint8Array): Encoding {
  const [first, second] = start
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be'
  return 'utf-8'
}

/** Text without its byte-order mark, and with `\n` for every line end. */
export function decodeText (bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes)
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n')
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split('\uFFFD', 1)[0]!.split('\n').length
    throw new CrossfadeError('CROSSFADE_FILE', `${file}:${line}: this line is not valid ${encoding.toUpperCase()}.`, 'Save the file as UTF-8.')
  }
}

export function unreadable (file: string, error: unknown): CrossfadeError {
  const reason = { ENOENT: 'there is no such file', EISDIR: 'it is a folder', EACCES: 'permission is denied' }[codeOf(error) ?? '']
  return new CrossfadeError('CROSSFADE_FILE', `Cannot read ${file}: ${reason ?? messageOf(error)}.`, 'Check the path and its permissions.', { cause: error })
}

/** Reads no further than `maxBytes`, so a huge file or an endless pipe is refused quickly. */
export async function readText (file: string, { maxBytes }: { maxBytes: number }): Promise<string> {
  const chunks: Buffer[] = await createReadStream(file, { end: maxBytes, highWaterMark: 1 << 20 }).toArray().catch((error: unknown) => {
    throw unreadable(file, error)
  })
  const bytes = Buffer.concat(chunks)
  if (bytes.length > maxBytes) {
    throw new CrossfadeError('CROSSFADE_FILE', `${file} is larger than the limit of ${maxBytes / 2 ** 20} MiB.`, 'Check that it is the right file, or make it smaller.')
  }
  return decodeText(bytes, file)
}
