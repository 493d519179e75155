import { createReadStream } from 'node:fs'
import { pipeline, Readable } from 'node:stream'
import { constants, createGunzip } from 'node:zlib'
import { encodingOf, unreadable } from '../files/text.js'
import { type LogEntry, parseLogLine } from './log-line.js'

const MAX_LINE = 32 * 1024

export interface LogLine {
  /** Counted from 1. */
  line: number
  /** Undefined when the line cannot be read. */
  entry: LogEntry | undefined
}

/** The lines of a plain or gzipped log that are not blank. Memory use does not grow with the file. */
export async function * readAccessLog (file: string): AsyncGenerator<LogLine> {
  let line = 0
  let rest = ''
  for await (const chunk of textChunks(file)) {
    const joined = rest + chunk
    // A final CR waits for the next chunk, which may start with its LF.
    const texts = joined.split(joined.includes('\r') ? /\r*\n|\r(?!$)/ : '\n')
    rest = texts.pop()!.slice(0, MAX_LINE + 1)
    for (const text of texts) {
      line++
      if (text.trim() !== '') yield { line, entry: entryOf(text) }
    }
  }
  if (rest.trim() !== '') yield { line: line + 1, entry: entryOf(rest) }
}

function entryOf (text: string): LogEntry | undefined {
  return text.length > MAX_LINE ? undefined : parseLogLine(text.trim())
}

/** A file's text, unzipped. A byte that is not valid spoils only its own line. */
export async function * textChunks (file: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined
  try {
    for await (const chunk of byteChunks(file)) {
      decoder ??= new TextDecoder(encodingOf(chunk))
      yield decoder.decode(chunk, { stream: true })
    }
  } catch (error) {
    throw unreadable(file, error)
  }
}

async function * byteChunks (file: string): AsyncGenerator<Buffer> {
  const stream = createReadStream(file)
  try {
    const chunks: AsyncIterableIterator<Buffer> = stream[Symbol.asyncIterator]()
    const { done, value: first } = await chunks.next()
    if (done === true) return
    const all = (async function * (): AsyncGenerator<Buffer> {
      yield first
      yield * chunks
    })()
    if (first[0] !== 0x1f || first[1] !== 0x8b) return yield * all
    // The flush reads a log that is still being compressed as far as it goes. Errors come out of the iterator.
    yield * pipeline(Readable.from(all), createGunzip({ finishFlush: constants.Z_SYNC_FLUSH }), () => {})
  } finally {
    stream.destroy()
  }
}
