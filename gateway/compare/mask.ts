import { unescape } from 'node:querystring'
import escapeHtml from 'escape-html'
import { type Asked, contentOf, mediaType } from './answer.js'
import type { Difference } from './difference.js'
import { isObject, type Json, writeJson } from './json.js'
import { JWT } from './shapes.js'

export const MASKED = '***'

const SECRET_NAME = /passw|passphrase|^pass$|^pwd$|secret|token|authorization|^auth$|[-_]auth($|[-_])|credential|cookie|session|^sid$|[-_.]sid$|jwt|csrf|xsrf|signature|^sig$|(api|access|private|admin)[-_]?key|^key$|-key$|^otp$|^cv[cv]$|^ssn$|card[-_]?number/i
const NAMED_VALUE = /([\w.%[\]-]{1,64})(\\?["']?\s{0,3}[=:]\s{0,3}\\?["']?)([^\s"'&<>;,\\]+)/g
/** Values that may hold spaces. Each pattern's groups are what comes before the value, the name, and the value. */
const DELIMITED_VALUES = [
  /(([\w.-]{1,64})["']?\s{0,3}[=:]\s{0,3}")((?:[^"\\\n]|\\.){1,4096})/g,
  /(([\w.-]{1,64})["']?\s{0,3}[=:]\s{0,3}')((?:[^'\\\n]|\\.){1,4096})/g,
  /(<([\w:.-]{1,64})(?: [^<>]{0,200})?>)([^<]+)/g,
  /((?:^|[?&])([\w.%[\]-]{1,64})=)([^\s"&<>]+)/g,
  /(name="([\w.-]{1,64})"\r\n\r\n)([^\r]+)/g
]
const MAX_LEARNED_BYTES = 65536
const MAX_SHOWN = 200
const MIN_LITERAL = 6

/** Takes secrets out of what is shown or kept: by the name that they stand under, by their look, and by known value. */
export class Masker {
  readonly #names: Set<string>
  readonly #literals = new Set<string>()
  /** So that a secret which holds another goes whole. */
  #longestFirst: string[] = []

  /** `names` are further fields, headers and query keys to mask. */
  constructor (names: readonly string[] = []) {
    this.#names = new Set(names.map((name) => name.toLowerCase()))
  }

  isSecret (name: string): boolean {
    return SECRET_NAME.test(name) || name.toLowerCase().split(/[[\]]|%5[bd]/).some((part) => this.#names.has(part))
  }

  /** Masks this value wherever it turns up, since an app may echo it under any name. */
  remember (value: string): void {
    for (const part of [value, value.replace(/^\w+ /, ''), ...value.split(/[;\s]+/).map((word) => word.replace(/^[^=]+=(?=[^=])/, ''))]) {
      if (part.length >= MIN_LITERAL && !/^(bearer|digest|apikey)$/i.test(part)) spellingsOf(part).forEach((spelling) => this.#literals.add(spelling))
    }
    const basic = /^basic (\S+)$/i.exec(value)?.[1]
    if (basic !== undefined) this.remember(Buffer.from(basic, 'base64').toString().replace(/^[^:]*:/, ''))
  }

  /** Remembers the credentials that a request carries. */
  learn ({ url, headers, body }: Asked): void {
    for (const [name, value] of Object.entries(headers)) if (this.isSecret(name)) this.remember(String(value))
    const content = body === undefined ? undefined : contentOf({ headers }, body)
    if (content?.kind === 'json') this.#learnJson(content.value, false)
    for (const text of [url, content?.kind === 'json' ? '' : body?.toString('utf8', 0, MAX_LEARNED_BYTES) ?? '']) {
      for (const [, name, , value] of text.matchAll(NAMED_VALUE)) if (this.isSecret(name!)) this.remember(value!)
      for (const [, , name, value] of DELIMITED_VALUES.flatMap((pattern) => [...text.matchAll(pattern)])) if (this.isSecret(name!)) this.remember(value!)
    }
  }

  #learnJson (value: Json, isSecret: boolean): void {
    if (typeof value !== 'object') {
      if (isSecret) this.remember(String(value))
    } else if (value !== null) {
      for (const [key, child] of Object.entries(value)) this.#learnJson(child, isSecret || this.isSecret(key))
    }
  }

  text (text: string): string {
    if (this.#longestFirst.length !== this.#literals.size) this.#longestFirst = [...this.#literals].sort((a, b) => b.length - a.length)
    let masked = text
    for (const literal of this.#longestFirst) masked = masked.replaceAll(literal, MASKED)
    for (const pattern of DELIMITED_VALUES) masked = masked.replace(pattern, (all, start: string, name: string) => this.isSecret(name) ? start + MASKED : all)
    return masked
      .replace(new RegExp(JWT, 'g'), MASKED)
      .replace(/\b(Bearer|Basic) [\w+/=.~-]{8,}/g, `$1 ${MASKED}`)
      .replace(/(\/\/)[^/\s:@]+:[^/\s@]+@/g, `$1${MASKED}@`)
      .replace(/(name=["']?([\w.-]+)["']?\s+(?:value|content)=["']?)[^"'\s>]+/g, (all, start: string, name: string) => this.isSecret(name) ? start + MASKED : all)
      .replace(NAMED_VALUE, (all, name: string, between: string) => this.isSecret(name) ? name + between + MASKED : all)
  }

  json (value: Json): Json {
    if (typeof value === 'string') return this.text(value)
    if ((typeof value === 'number' || typeof value === 'bigint') && this.#literals.has(String(value))) return MASKED
    if (Array.isArray(value)) return value.map((item) => this.json(item))
    if (!isObject(value)) return value
    return Object.fromEntries(Object.entries(value).map(([key, child]) => [this.text(key), this.isSecret(key) && child !== null ? MASKED : this.json(child)]))
  }

  headers (headers: Asked['headers']): Record<string, string> {
    return Object.fromEntries(Object.entries(headers).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, this.isSecret(name) ? MASKED : this.text([value].flat().join(', '))]]))
  }

  /** Undefined for a body that is not text, whose secrets cannot be found. */
  body (message: Pick<Asked, 'headers'>, body: Buffer): string | undefined {
    const content = contentOf(message, body)
    if (content.kind === 'binary' || mediaType(message).startsWith('multipart/')) return undefined
    if (content.kind === 'text') return this.text(content.text)
    const masked = writeJson(this.json(content.value))
    return masked === writeJson(content.value) ? content.text : masked
  }

  /** Both values of a difference, as short text. Null stands for a side that has nothing. */
  values (difference: Difference): { legacy: string | null, fastify: string | null } {
    const { part, where } = difference
    const names = part === 'body' ? where.match(/[\w$-]+/g)!.slice(1) : [difference.name]
    const hidden = part === 'cookie' ? where.endsWith(' value') : names.some((name) => this.isSecret(name))
    const [legacy = null, fastify = null] = [difference.legacy, difference.fastify].map((value) => {
      if (value === undefined) return null
      if (hidden && value !== null) return MASKED
      if (part === 'cookie') return String(value).replace(/^([^=;]*=)[^;]*/, `$1${MASKED}`)
      return part === 'body' ? writeJson(this.json(value)) : this.text(String(value))
    })
    const from = Math.max(0, sharedStart(legacy ?? '', fastify ?? '') - MAX_SHOWN / 4)
    return { legacy: legacy && excerpt(legacy, from), fastify: fastify && excerpt(fastify, from) }
  }
}

/** The ways in which an app may write a value back: decoded, or escaped for a URL, a form, JSON or HTML. */
function spellingsOf (value: string): string[] {
  return [...new Set([value, unescape(value), unescape(value.replaceAll('+', ' '))])]
    .flatMap((text) => [text, encodeURIComponent(text.toWellFormed()), new URLSearchParams({ '': text }).toString().slice(1), JSON.stringify(text).slice(1, -1), escapeHtml(text)])
    .filter(({ length }) => length >= MIN_LITERAL)
}

function sharedStart (a: string, b: string): number {
  let at = 0
  while (at < a.length && a[at] === b[at]) at++
  return at
}

/** A long value is shown from just before the place where the two part. */
function excerpt (text: string, from: number): string {
  if (text.length <= MAX_SHOWN) return text
  return `${from > 0 ? '…' : ''}${text.slice(from, from + MAX_SHOWN)}${from + MAX_SHOWN < text.length ? '…' : ''}`
}
