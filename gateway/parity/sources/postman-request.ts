import { isObject, type Json, listOf, objectOf, textOf } from '../../openapi/data.js'
import { enabled } from './postman-variables.js'
import { FORM, formText, multipart, type Pair, type Payload } from './request.js'

/** A value of the collection as text, with its variables filled in. */
export type Fill = (value: unknown) => string

const LANGUAGES: Record<string, string> = { json: 'application/json', xml: 'application/xml', html: 'text/html', javascript: 'application/javascript' }
const NO_FILE = 'it uploads a local file, which is never read. Put the content in a case file.'

function joined (value: unknown, separator: string): string {
  return [value ?? []].flat().map((part) => textOf(isObject(part) ? part.value : part)).join(separator)
}

/** The url as one text, whose variables are not yet filled in. */
export function linkOf (url: unknown): string {
  if (!isObject(url)) return textOf(url).trim()
  const [rawPath = '', rawQuery = ''] = textOf(url.raw).trim().split(/\?(.*)/s)
  const path = url.path === undefined ? rawPath || joined(url.host, '.') : `${joined(url.host, '.')}/${joined(url.path, '/').replace(/^\//, '')}`
  const values = new Map(enabled(url.variable).map(({ key, id, value }) => [textOf(key ?? id), textOf(value)]))
  const escape = (text: unknown): string => textOf(text).replace(/[#&]/g, encodeURIComponent)
  const query = url.query === undefined ? rawQuery : enabled(url.query).map(({ key, value }) => value === null ? escape(key) : `${escape(key)}=${escape(value)}`).join('&')
  return path.replace(/(?<=\/):([a-z_][\w-]*)/gi, (_whole, name: string) => values.get(name) || `{{${name}}}`) + (query === '' ? '' : `?${query}`)
}

export function headerPairs (header: unknown, fill: Fill): Pair[] {
  if (typeof header !== 'string') return enabled(header).map(({ key, value }) => [fill(key), fill(value)])
  return [...header.matchAll(/^([^:\n]+):(.*)/gm)].map(([, name, value]) => [fill(name), fill(value)])
}

export function payloadOf (body: Json, fill: Fill): Payload {
  if (body.disabled === true) return {}
  switch (body.mode) {
    case 'raw': {
      const type = LANGUAGES[textOf(objectOf(objectOf(body.options).raw).language)] ?? 'text/plain'
      const text = fill(body.raw)
      // Postman takes the comments out of JSON before it sends it.
      return text === '' ? {} : { body: type === LANGUAGES.json ? text.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\/\/.*|\/\*[^]*?\*\//g, '$1') : text, type }
    }
    case 'urlencoded': return { body: formText(enabled(body.urlencoded).map(({ key, value }) => [fill(key), fill(value)])), type: FORM }
    case 'formdata': {
      const fields = enabled(body.formdata)
      if (fields.some(({ type }) => type === 'file')) return { skip: NO_FILE }
      return fields.length === 0 ? {} : multipart(fields.map(({ key, value, contentType }) => ({ name: fill(key), value: fill(value), type: textOf(contentType) })))
    }
    case 'graphql': {
      const { query, variables } = objectOf(body.graphql)
      const given = fill(variables).trim()
      return { body: `{"query":${JSON.stringify(fill(query))}${given === '' ? '' : `,"variables":${given}`}}`, type: 'application/json' }
    }
    case 'file': return { skip: NO_FILE }
    default: return {}
  }
}

/** What a request's auth adds to it. `unfilled` is a basic login before encoding, which hides any variable left in it. */
export function credentialsOf (auth: Json, fill: Fill): { header?: Pair, query?: string, unsupported?: string, unfilled?: string } {
  const type = textOf(auth.type)
  // 2.1 has a list of keys and values where 2.0 has a map.
  const settings = isObject(auth[type]) ? auth[type] : Object.fromEntries(listOf(auth[type]).map(objectOf).map(({ key, value }) => [key, value]))
  switch (type) {
    case '': case 'noauth': return {}
    case 'bearer': return { header: ['authorization', `Bearer ${fill(settings.token)}`] }
    case 'oauth2': return settings.accessToken === undefined ? { unsupported: type } : { header: ['authorization', `Bearer ${fill(settings.accessToken)}`] }
    case 'basic': {
      const login = `${fill(settings.username)}:${fill(settings.password)}`
      return { header: ['authorization', `Basic ${Buffer.from(login).toString('base64')}`], unfilled: login }
    }
    case 'apikey': {
      const pair = [fill(settings.key), fill(settings.value)] as const
      return settings.in === 'query' ? { query: formText([pair]) } : { header: pair }
    }
    default: return { unsupported: type }
  }
}
