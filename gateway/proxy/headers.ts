import type { IncomingMessage } from 'node:http'
import { FORCE_HEADER } from '../routing/force.js'
import type { Forwarded } from './forwarded.js'
import { type Head, type HeaderList, pairsOf } from './transports/transport.js'

/** Marks a request that the gateway made itself. No client can send it, so an app may trust it. */
export const SHADOW_HEADER = 'x-crossfade-shadow'

/** Fields that describe one connection (RFC 9110 7.6.1), and those that the gateway writes itself. */
const NOT_FORWARDED = new Set([
  'connection', 'keep-alive', 'proxy-connection', 'upgrade', 'te',
  'host', 'x-forwarded-for', 'x-forwarded-proto', 'x-forwarded-host', FORCE_HEADER, SHADOW_HEADER
])

/** If Connection could drop these, the app would read a body as the next request. */
const FRAMING = new Set(['content-length', 'transfer-encoding'])

/** The further fields that a Connection header marks as hop-by-hop. */
function namedBy (connection: string | undefined): string[] | undefined {
  if (connection === undefined || connection === 'keep-alive' || connection === 'close') return undefined
  return connection.toLowerCase().split(',').map((token) => token.trim()).filter((name) => !FRAMING.has(name))
}

/** The client's header lines in their own order and spelling, less what stops at the gateway. */
export function requestHeaders (req: IncomingMessage, forwarded: Forwarded, strippedPrefix: string | undefined, handshake: boolean): HeaderList {
  const { rawHeaders, headers: { connection, upgrade, te } } = req
  const named = namedBy(connection)
  const list: HeaderList = []
  for (let i = 0; i < rawHeaders.length; i += 2) {
    const name = rawHeaders[i]!.toLowerCase()
    if (NOT_FORWARDED.has(name) || named?.includes(name)) continue
    if (name === 'x-forwarded-prefix' && strippedPrefix !== undefined) continue
    // Without chunks no trailer can follow, and Node throws on the announcement.
    if (name === 'trailer' && req.headers['transfer-encoding'] === undefined) continue
    list.push(rawHeaders[i]!, rawHeaders[i + 1]!)
  }
  if (handshake && upgrade !== undefined) list.push('Connection', 'Upgrade', 'Upgrade', upgrade)
  if (te !== undefined && /\btrailers\b/i.test(String(te))) list.push('TE', 'trailers')
  list.push('X-Forwarded-For', forwarded.chain, 'X-Forwarded-Proto', forwarded.proto)
  if (forwarded.host !== undefined) list.push('X-Forwarded-Host', forwarded.host)
  if (strippedPrefix) list.push('X-Forwarded-Prefix', strippedPrefix)
  return list
}

export interface ResponseHeaders {
  list: HeaderList
  /** The declared length of the body, if there is one. */
  length: number | undefined
  eventStream: boolean
}

/** The app's header lines, less its connection's own. `chunkable` says whether the client's response can be chunked. */
export function responseHeaders ({ status, headers }: Head, chunkable: boolean): ResponseHeaders {
  let list: HeaderList = []
  let length: number | undefined
  let named: string[] | undefined
  let eventStream = false
  let disposition = false
  let trailer = false
  for (let i = 0; i < headers.length; i += 2) {
    const value = headers[i + 1]!
    switch (headers[i]!.toLowerCase()) {
      case 'connection':
        named = namedBy(value) ?? named
        continue
      case 'keep-alive':
      case 'proxy-connection':
        continue
      case 'transfer-encoding':
        // Node chunks by itself. A further coding, such as gzip, is still on the bytes and must stay declared.
        if (!chunkable || value.toLowerCase() === 'chunked') continue
        break
      case 'content-length':
        // A 204 has no body, but older parsers would wait for the one that it announces.
        if (status === 204 && Number(value) !== 0) continue
        length = Number(value)
        break
      case 'content-type': eventStream = /^text\/event-stream/i.test(value); break
      case 'content-disposition': disposition = true; break
      case 'trailer': trailer = true; break
    }
    list.push(headers[i]!, value)
  }
  // Upgrade stays: on a 426 it tells the client what to ask for.
  if (named !== undefined) list = without(list, named.filter((name) => name !== 'upgrade'))
  // Node throws on a Trailer header in a response that it does not chunk.
  if (trailer && (!chunkable || length !== undefined)) list = without(list, ['trailer'])
  return { list: disposition ? lengthLast(list) : list, length, eventStream }
}

function without (list: HeaderList, names: string[]): HeaderList {
  return pairsOf(list).filter(([name]) => !names.includes(name.toLowerCase())).flat()
}

/** Node garbles a non-ASCII Content-Disposition that is written after Content-Length. */
export function lengthLast (list: HeaderList): HeaderList {
  const length = pairsOf(list).filter(([name]) => name.toLowerCase() === 'content-length')
  return [...without(list, ['content-length']), ...length.flat()]
}

/** A start line and header lines as they go on the wire. */
export function serialise (startLine: string, headers: HeaderList): Buffer {
  return Buffer.from(`${startLine}\r\n${headerLines(headers)}\r\n`, 'latin1')
}

export function headerLines (headers: HeaderList): string {
  return pairsOf(headers).map(([name, value]) => `${name}: ${value}\r\n`).join('')
}
