import { routeShape } from '../../traffic/shape.js'
import { type Answer, headerValues, isContainer, jsonOf } from '../capture.js'
import type { Place, Step } from '../case.js'
import { cookiePair, cookieValue } from '../cookie-jar.js'

/** A value in a recorded response that a later request may have taken. */
export interface Offer {
  value: string
  label: string
  place: Place
  /** Set for a value as plain as `7`, which is the same thing only where it is used under this resource. */
  resource?: string
}

const MAX_BODY = 2 ** 21
const MAX_DEPTH = 12
const HANDLE = /(^|[_-])(id|uuid|guid|key|sid|jwt|code|ref)$|[a-z](Id|ID|Uuid|Key|Code)$|[tT]oken|[sS]lug|[cC]ursor|csrf|xsrf|CSRF|XSRF|[nN]once|[sS]ecret|[sS]ession|^authorization$/
const CHOSEN_BY_APP = /^(_?id|slug)$/i

/** `/blog-posts` and `blogPost` give the same word. */
export function noun (word: string): string {
  return word.toLowerCase().replace(/[^a-z\d]/g, '').replace(/ies$/, 'y').replace(/[es]{1,4}$/, '')
}

/** The resource that a field such as `postId` or `tag_ids` refers to. */
export function ownerOf (field: string): string | undefined {
  const owner = /^(.+?)[_-]?(ids?|slug)$/i.exec(field)?.[1]
  return owner === undefined || owner === '_' ? undefined : noun(owner)
}

/** Whether meeting this value again can hardly be chance. */
function isDistinctive (value: string, label: string): boolean {
  if (value.length < 8 || value.length > 8192 || /\s/.test(value.replace(/^(Bearer|Token|JWT) /, ''))) return false
  // `{ "key": "settings" }` is not where `/settings` came from.
  if (HANDLE.test(label)) return /[^a-z_]/.test(value) || /token|[cx]srf/i.test(label)
  return !/^\d{4}-\d\d-|^[\d.-]{0,15}$|@|^https?:|^\//.test(value) && routeShape(value.replace(/[/+]/g, '')) === ':id'
}

export function offersOf (step: Step, answer: Answer): Offer[] {
  const text = answer.body.length > MAX_BODY ? '' : answer.body.toString()
  const json = jsonOf(text)
  const found = [...json === undefined ? inMarkup(text) : inJson(json, []), ...inHeaders(answer)]
  const created = step.method === 'POST' && answer.status < 400
  const collection = noun(step.url.split('?', 1)[0]!.split('/').findLast(Boolean) ?? '')

  const offers = found.flatMap((offer) => {
    if (isDistinctive(offer.value, offer.label)) return offer
    if (!created || offer.place.from !== 'json' || offer.value === '') return []
    const [wrapper, ...deeper] = offer.place.path.slice(0, -1).filter((key) => !/^(data|result)$/.test(String(key)))
    const isOwn = CHOSEN_BY_APP.test(offer.label) || ownerOf(offer.label) === collection
    if (!isOwn || deeper.length > 0 || typeof wrapper === 'number') return []
    if (wrapper === undefined) return { ...offer, resource: collection }
    // Beside an id of the response's own, a nested one belongs to something that existed before.
    return isContainer(json) && ('id' in json || '_id' in json) ? [] : { ...offer, resource: noun(wrapper) }
  })
  return [...offers, ...inLocation(answer, created)]
}

function * inJson (value: unknown, path: Array<string | number>): Generator<Offer> {
  if (isContainer(value)) {
    if (path.length >= MAX_DEPTH) return
    for (const [key, item] of Object.entries(value)) yield * inJson(item, [...path, Array.isArray(value) ? Number(key) : key])
  } else if (value !== null && typeof value !== 'boolean') {
    const label = path.findLast((key) => typeof key === 'string') ?? 'value'
    yield { value: String(value), label, place: { from: 'json', path } }
  }
}

function * inHeaders (answer: Answer): Generator<Offer> {
  for (const header of Object.keys(answer.headers).filter((name) => HANDLE.test(name) && !/request|trace|correlation/.test(name))) {
    const value = headerValues(answer, header)[0]?.split(' ').at(-1) ?? ''
    yield { value, label: header, place: { from: 'pattern', header, pattern: '(\\S+)$' } }
  }
  for (const line of headerValues(answer, 'set-cookie')) {
    const [cookie, value] = cookiePair(line.split(';', 1)[0]!)
    yield { value: cookieValue(value), label: cookie, place: { from: 'cookie', cookie } }
  }
}

/** Hidden fields and meta tags, which is where pages keep CSRF tokens. */
function * inMarkup (text: string): Generator<Offer> {
  for (const [tag] of text.matchAll(/<(?:input|meta)\b[^<>]{1,9000}>/g)) {
    const label = /\sname=["']?([\w-]+)/.exec(tag)?.[1]
    const value = /\s(?:value|content)=["']([^"'&]+)["']/.exec(tag)?.[1]
    if (label === undefined || value === undefined) continue
    yield { value, label, place: { from: 'pattern', pattern: `<(?:input|meta)(?=[^<>]*\\sname=["']?${label}["'\\s>])[^<>]*\\s(?:value|content)=["']([^"']+)` } }
  }
}

function * inLocation (answer: Answer, created: boolean): Generator<Offer> {
  const [path = '', query = ''] = (headerValues(answer, 'location')[0] ?? '').replace(/^\w+:\/\/[^/]*|#.*/g, '').split('?')
  const segments = path.split('/').filter(Boolean)
  for (const [index, value] of segments.entries()) {
    const after = segments.length - 1 - index
    const isId = routeShape(value) === ':id'
    if (value.includes('%') || !(isId || (answer.status === 201 && after === 0))) continue
    const offer: Offer = { value, label: 'id', place: { from: 'pattern', header: 'location', pattern: `^(?:[^?#]*/)?([^/?#]+)(?:/[^/?#]+){${after}}/?(?:[?#]|$)` } }
    if (isId && isDistinctive(value, '')) yield offer
    else if (created) yield { ...offer, resource: noun(segments[index - 1] ?? '') }
  }
  for (const [, label = '', value = ''] of query.matchAll(/(?:^|&)([\w-]+)=([\w.~-]+)(?=&|$)/g)) {
    if (isDistinctive(value, label)) yield { value, label, place: { from: 'pattern', header: 'location', pattern: `[?&]${label}=([^&#]+)` } }
  }
}
