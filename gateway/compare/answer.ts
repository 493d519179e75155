import { brotliDecompressSync, inflateRawSync, unzipSync } from 'node:zlib'
import { type Json, parseJson } from './json.js'

/** A response as it came. Header names are in lower case. */
export interface RawAnswer {
  status: number
  headers: Record<string, string | string[] | undefined>
  body: Buffer
}

export type Content =
  | { kind: 'json', text: string, value: Json }
  | { kind: 'text', text: string }
  | { kind: 'binary', text: '' }

/** A response by its meaning. `body` is decompressed. */
export interface Answer extends RawAnswer {
  content: Content
  /** Set when the body could not be decompressed, and is as it came. */
  undecoded?: true
}

/** The request that both apps were given. */
export interface Asked {
  method: string
  url: string
  headers: Record<string, string | string[] | undefined>
  body?: Buffer
}

export const MAX_BODY_BYTES = 32 * 2 ** 20

export function header ({ headers }: Pick<RawAnswer, 'headers'>, name: string): string | undefined {
  const value = Object.hasOwn(headers, name) ? headers[name] : undefined
  return Array.isArray(value) ? value.join(', ') : value
}

export function mediaType (message: Pick<RawAnswer, 'headers'>): string {
  return header(message, 'content-type')?.split(';', 1)[0]!.trim().toLowerCase() ?? ''
}

/** `maxBytes` bounds what a compressed body may grow to. Beyond it, or if it is damaged, it is compared as bytes. */
export function readAnswer (raw: RawAnswer, maxBytes = MAX_BODY_BYTES): Answer {
  const body = decompress(raw, maxBytes)
  if (body === undefined) return { ...raw, undecoded: true, content: { kind: 'binary', text: '' } }
  return { ...raw, body, content: contentOf(raw, body) }
}

function decompress (raw: RawAnswer, maxOutputLength: number): Buffer | undefined {
  const codings = header(raw, 'content-encoding')?.toLowerCase().match(/[\w-]+/g) ?? []
  if (raw.body.length === 0) return raw.body
  try {
    return codings.reduceRight((bytes: Buffer, coding) => {
      if (coding === 'identity') return bytes
      if (coding === 'br') return brotliDecompressSync(bytes, { maxOutputLength })
      // Some servers send "deflate" without zlib's wrapper.
      const isRaw = coding === 'deflate' && (bytes[0]! & 0x0f) !== 8
      return (isRaw ? inflateRawSync : unzipSync)(bytes, { maxOutputLength })
    }, raw.body)
  } catch {
    return undefined
  }
}

export function contentOf (message: Pick<RawAnswer, 'headers'>, body: Buffer): Content {
  const charset = /charset="?([\w-]+)/i.exec(header(message, 'content-type') ?? '')?.[1] ?? 'utf-8'
  let text: string
  try {
    text = new TextDecoder(charset, { fatal: true, ignoreBOM: true }).decode(body)
  } catch {
    return { kind: 'binary', text: '' }
  }
  if (text.includes('\0')) return { kind: 'binary', text: '' }
  const value = /[/+]json$/.test(mediaType(message)) ? parseJson(text) : undefined
  return value === undefined ? { kind: 'text', text } : { kind: 'json', text, value }
}
