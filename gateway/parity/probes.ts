import { type Answer, header, mediaType } from '../compare/answer.js'
import { isObject, type JsonObject, parseJson, writeJson } from '../compare/json.js'
import { pathOf } from '../routing/target.js'
import { routeShape } from '../traffic/shape.js'
import type { Request } from './case.js'

export interface Probe { name: string, request: Request }

const READS = new Set(['GET', 'HEAD', 'OPTIONS'])
const JSON_TYPE = 'application/json'
/** Over Express's default limit of 100 kB, and under Fastify's of 1 MiB. */
const OVERSIZED_BYTES = 150_000
const LONG_PARAMETER = 150
const MAX_NULL_PROBES = 8

export const isWrite = (method: string): boolean => !READS.has(method)

/**
 * Requests near `base` on which Express and Fastify part ways. `answer` is what this app said to `base`, and
 * `isCredential` tells which headers and query keys prove who is asking. The names are the same for both apps.
 */
export function probesFor (base: Request, answer: Answer, isCredential: (name: string) => boolean): Probe[] {
  const variants = [...withoutCredentials(base, isCredential), ...ofTarget(base), ...ofMethod(base, answer), ...ofBody(base)]
  return variants.map(([name, change]) => ({ name, request: { ...base, ...change } }))
}

type Variant = [name: string, change: Partial<Request>]

function headersWithout ({ headers }: Request, drop: (name: string) => boolean): Request['headers'] {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !drop(name)))
}

function * withoutCredentials (base: Request, isCredential: (name: string) => boolean): Generator<Variant> {
  const path = pathOf(base.url)
  const pairs = base.url.slice(path.length + 1).split('&')
  const kept = pairs.filter((pair) => !isCredential(pair.split('=', 1)[0]!))
  if (kept.length === pairs.length && !Object.keys(base.headers).some(isCredential)) return
  yield ['no credentials', { url: kept.join('') === '' ? path : `${path}?${kept.join('&')}`, headers: headersWithout(base, isCredential) }]
}

function * ofTarget ({ method, url }: Request): Generator<Variant> {
  const path = pathOf(url)
  const query = url.slice(path.length)
  const segments = path.split('/')
  const withSegment = (at: number, text: string): Partial<Request> => ({ url: segments.with(at, text).join('/') + query })

  if (path !== '/') yield ['trailing slash', { url: (path.endsWith('/') ? path.slice(0, -1) : `${path}/`) + query }]
  const shape = routeShape(path).split('/')
  const literal = segments.findIndex((segment, at) => /^[a-z]/.test(segment) && shape[at] === segment)
  if (literal !== -1) yield ['letter case', withSegment(literal, segments[literal]!.replace(/^./, (letter) => letter.toUpperCase()))]
  // A slug looks like any other word, so without an id in sight the last segment is tried.
  const id = shape.findLastIndex((segment) => segment.startsWith(':'))
  const parameter = id !== -1 ? id : segments.length > 2 && segments.at(-1) !== '' ? segments.length - 1 : -1
  if (parameter !== -1) yield ['long parameter', withSegment(parameter, 'a'.repeat(LONG_PARAMETER))]
  if (method === 'GET') yield ['nested query', { url: `${url}${query === '' ? '?' : '&'}filter%5Bname%5D=x&ids%5B%5D=1` }]
}

function * ofMethod (base: Request, answer: Answer): Generator<Variant> {
  if (base.method === 'OPTIONS') return
  const bare = headersWithout(base, (name) => name.startsWith('content-') || name === 'origin')
  const origin = base.headers.origin ?? 'https://parity.example'
  yield ['OPTIONS', { method: 'OPTIONS', headers: bare, body: undefined }]
  yield ['CORS preflight', {
    method: 'OPTIONS',
    headers: { 'user-agent': bare['user-agent'] ?? '', origin, 'access-control-request-method': base.method, 'access-control-request-headers': 'authorization,content-type' },
    body: undefined
  }]
  if (base.method !== 'GET' || mediaType(answer) === 'text/event-stream') return
  yield ['HEAD', { method: 'HEAD', body: undefined }]
  yield ['conditional GET', { headers: { ...headersWithout(base, (name) => name === 'cache-control'), 'if-none-match': header(answer, 'etag') ?? '"none"' } }]
}

function * ofBody (base: Request): Generator<Variant> {
  if (!isWrite(base.method)) return
  const headers = headersWithout(base, (name) => name.startsWith('content-'))
  const typed = (type: string, text: string): Partial<Request> => ({ headers: { ...headers, 'content-type': type }, body: Buffer.from(text) })
  yield ['empty JSON body', typed(JSON_TYPE, '')]
  if (base.body === undefined || base.body.length === 0) return
  yield ['no body', { headers, body: undefined }]
  yield ['broken JSON', typed(JSON_TYPE, '{"broken":')]
  yield ['unknown content type', typed('application/xml', '<probe/>')]

  const sent = mediaType(base).endsWith('json') ? parseJson(base.body.toString()) : undefined
  if (!isObject(sent)) return
  const form = Object.entries(sent).map(([key, value]): [string, string] => [key, typeof value === 'string' ? value : writeJson(value)])
  yield ['form body', typed('application/x-www-form-urlencoded', new URLSearchParams(form).toString())]
  // White space makes it large without making it invalid, or storing anything large.
  yield ['oversized body', typed(JSON_TYPE, `{${' '.repeat(OVERSIZED_BYTES)}${writeJson(sent).slice(1)}`)]
  const [fields, wrap] = unwrap(sent)
  yield ['unknown field', typed(JSON_TYPE, wrap({ ...fields, crossfadeProbe: 'unknown' }))]
  for (const key of Object.keys(fields).slice(0, MAX_NULL_PROBES)) yield ['null fields', typed(JSON_TYPE, wrap({ ...fields, [key]: null }))]
}

/** Many APIs wrap the fields in one key, as in `{ "user": { ... } }`. */
function unwrap (body: JsonObject): [JsonObject, (fields: JsonObject) => string] {
  const [[key, inner] = [], ...others] = Object.entries(body)
  return key !== undefined && others.length === 0 && isObject(inner) ? [inner, (fields) => writeJson({ [key]: fields })] : [body, writeJson]
}
