import { unescape } from 'node:querystring'
import { type Answer, header } from './answer.js'
import type { Tally } from './values.js'

interface Cookie {
  line: string
  value: string
  attributes: Map<string, string>
  /** Seconds that a browser keeps it: 0 to delete, undefined for the browser's session. */
  lifetime: number | undefined
  /** Whether the lifetime came from a date, and so from a clock. */
  dated: boolean
}

/** Expires has whole seconds, and so has the Date that it is measured from. */
const EXPIRES_SLACK_S = 5

function splitPair (text: string): [string, string] {
  const equals = text.indexOf('=')
  return equals === -1 ? [text.trim(), ''] : [text.slice(0, equals).trim(), text.slice(equals + 1).trim()]
}

function cookiesOf (answer: Answer, now: number): Map<string, Cookie> {
  const cookies = new Map<string, Cookie>()
  const sent = Date.parse(header(answer, 'date') ?? '') || now
  for (const line of [answer.headers['set-cookie'] ?? []].flat()) {
    const [[name, value] = ['', ''], ...rest] = line.split(';').map(splitPair)
    const attributes = new Map(rest.filter(([key]) => key !== '').map(([key, text]) => [key.toLowerCase(), /^path$/i.test(key) ? text : text.toLowerCase()]))
    // Max-Age overrides Expires (RFC 6265 5.3), so only the lifetime that results is compared.
    const dated = !attributes.has('max-age')
    const seconds = dated ? Math.round((Date.parse(attributes.get('expires') ?? '') - sent) / 1000) : Number(attributes.get('max-age'))
    attributes.delete('max-age')
    attributes.delete('expires')
    const key = cookies.has(name) ? `${name} (${attributes.get('path') ?? ''})` : name
    // Cookie libraries escape different characters, and all of them decode.
    cookies.set(key, { line, value: unescape(value), attributes, dated, lifetime: Number.isNaN(seconds) ? undefined : Math.max(0, seconds) })
  }
  return cookies
}

export function compareCookies (samples: Answer[], candidate: Answer, now: number, tally: Tally): void {
  const jars = samples.map((sample) => cookiesOf(sample, now))
  const jar = cookiesOf(candidate, now)
  for (const name of new Set([...jars, jar].flatMap((cookies) => [...cookies.keys()]))) {
    const at = (attribute: string) => ({ part: 'cookie', where: `cookie ${name} ${attribute}`.trim(), name } as const)
    const theirs = jar.get(name)
    const ours = tally.presence(at(''), jars.map((cookies) => cookies.get(name)), theirs, ({ line }) => line)
    if (ours === undefined || theirs === undefined) continue

    tally.scalar(at('value'), ours.map(({ value }) => value), theirs.value)
    if (!ours.some((cookie) => liveAlike(cookie, theirs))) tally.add(at('max-age'), 'value', ours[0]!.lifetime, theirs.lifetime)
    for (const attribute of new Set([...ours, theirs].flatMap(({ attributes }) => [...attributes.keys()]))) {
      const given = theirs.attributes.get(attribute)
      const wanted = tally.presence(at(attribute), ours.map(({ attributes }) => attributes.get(attribute)), given, (text) => text || true)
      if (wanted !== undefined) tally.scalar(at(attribute), wanted, given!)
    }
  }
}

function liveAlike (a: Cookie, b: Cookie): boolean {
  if (a.lifetime === undefined || b.lifetime === undefined) return a.lifetime === b.lifetime
  return Math.abs(a.lifetime - b.lifetime) <= (a.dated || b.dated ? EXPIRES_SLACK_S : 0)
}
