import type { ServerResponse } from 'node:http'
import { headerLines } from '../headers.js'
import type { Head, HeaderList } from '../transports/transport.js'

/** Node keeps the head as text from `writeHead` until the first write. It is the only place that has every way of setting headers resolved. */
type WithHead = ServerResponse & { _header: string }

const EVENT_STREAM = /\ncontent-type: text\/event-stream/i

export function isEventStream (res: ServerResponse): boolean {
  // Most responses have a length, and so need not be searched.
  return (res.chunkedEncoding || !res.useChunkedEncodingByDefault) && EVENT_STREAM.test((res as WithHead)._header)
}

export function writtenHead (res: ServerResponse): Head {
  const lines = (res as WithHead)._header.split('\r\n').slice(1, -2)
  const headers = lines.flatMap((line) => [line.slice(0, line.indexOf(':')), line.slice(line.indexOf(':') + 2)])
  return { status: res.statusCode, reason: res.statusMessage, headers }
}

export function addToHead (res: ServerResponse, headers: HeaderList): void {
  const written = res as WithHead
  written._header = written._header.replace('\r\n', () => `\r\n${headerLines(headers)}`)
}

/** Shows `onData` each piece of the body. Middleware such as compression wraps these later, so it sees the bytes that leave. */
export function tapBody (res: ServerResponse, onData: (chunk: Buffer) => void): void {
  for (const method of ['write', 'end'] as const) {
    const original = res[method] as (...args: unknown[]) => unknown
    Object.assign(res, {
      [method] (this: ServerResponse, ...args: unknown[]): unknown {
        const [chunk, encoding] = args
        const wasOpen = !this.writableEnded
        const result = original.apply(this, args)
        if (!wasOpen || this.req.method === 'HEAD' || this.statusCode === 204 || this.statusCode === 304) return result
        // Copied, since the app may reuse its buffer.
        if (chunk instanceof Uint8Array) onData(Buffer.from(chunk))
        else if (typeof chunk === 'string') onData(Buffer.from(chunk, typeof encoding === 'string' ? encoding as BufferEncoding : 'utf8'))
        return result
      }
    })
  }
}
