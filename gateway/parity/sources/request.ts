import { createHash } from 'node:crypto'
import type { Flow, Step } from '../case.js'
import { encodePart, percentEncode, PLACEHOLDER, targetOf } from '../template.js'

export type Pair = readonly [name: string, value: string]
export interface Part { name: string, value: string, fileName?: string, type?: string }
/** A body, with the content type that goes with it. */
export interface Payload { body?: string | Buffer, type?: string, skip?: string }

export const FORM = 'application/x-www-form-urlencoded'
export const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/

const OF_THE_CONNECTION = new Set([
  'host', 'content-length', 'connection', 'keep-alive', 'proxy-connection', 'proxy-authorization', 'te', 'trailer', 'transfer-encoding', 'upgrade', 'expect', 'http2-settings'
])

/** Headers that can be sent to any app. HTTP/2 pseudo-headers go, since they are not tokens. */
export function headersOf (pairs: Iterable<Pair>, { type }: Payload = {}): Record<string, string> {
  const headers = new Map<string, string>()
  for (const [given, text] of pairs) {
    const name = given.trim().toLowerCase()
    if (!TOKEN.test(name) || OF_THE_CONNECTION.has(name)) continue
    const value = text.trim().replace(/[^\t\x20-\x7e\x80-\xff]+/g, percentEncode)
    headers.set(name, headers.has(name) ? `${headers.get(name)}${name === 'cookie' ? ';' : ','} ${value}` : value)
  }
  // A body that was put together here has its own boundary.
  if (type !== undefined && (!headers.has('content-type') || type.startsWith('multipart/'))) headers.set('content-type', type)
  return Object.fromEntries(headers)
}

/** A step's url: one that starts with a captured link is completed when the link is known. */
export function urlOf (link: string): string {
  const url = targetOf(link.replace(PLACEHOLDER, '{{$2}}'))
  return link.startsWith('{{') ? url.slice(1) : url
}

function encodeAroundPlaceholders (text: string): string {
  return text.split(/(\{\{[^{}]+\}\})/).map((piece, index) => index % 2 === 0 ? encodePart(piece) : piece).join('')
}

export function formText (pairs: readonly Pair[]): string {
  return pairs.map((pair) => pair.map(encodeAroundPlaceholders).join('=')).join('&')
}

export function multipart (parts: readonly Part[]): Payload {
  // Made from the content, so that it is the same on every run and is in no part.
  const boundary = `crossfade${createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 24)}`
  const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, percentEncode)}"`
  const sections = parts.map(({ name, value, fileName, type }) => [
    `--${boundary}`,
    `Content-Disposition: form-data; name=${quoted(name)}${fileName === undefined ? '' : `; filename=${quoted(fileName)}`}`,
    ...type === undefined || type === '' ? [] : [`Content-Type: ${type.replace(/[\r\n]/g, '')}`],
    '',
    value
  ].join('\r\n'))
  return { body: [...sections, `--${boundary}--`, ''].join('\r\n'), type: `multipart/form-data; boundary=${boundary}` }
}

/** The fields of a step that a payload sets. */
export function bodyOf ({ body, skip }: Payload): Pick<Payload, 'body' | 'skip'> {
  return { ...body !== undefined && { body }, ...skip !== undefined && { skip } }
}

export function isRead (method: string): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'OPTIONS'
}

/** Requests in a given order are one flow, unless none can affect another. */
export function flowsOfSequence (steps: Step[]): Flow[] {
  return steps.every(({ method, captures }) => isRead(method) && captures === undefined) ? steps.map((step) => ({ steps: [step] })) : [{ steps }]
}

export function counted (count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? one : many}`
}
