import { type Answer, header } from './answer.js'
import type { Tally } from './values.js'

/** The connection's own, the framework's signature, and those that are compared elsewhere or by meaning. */
const NOT_COMPARED = new Set([
  'connection', 'keep-alive', 'transfer-encoding', 'date', 'content-length', 'content-encoding', 'x-powered-by', 'server', 'set-cookie'
])

const SETS = new Set([
  'vary', 'allow', 'cache-control', 'access-control-allow-methods', 'access-control-allow-headers', 'access-control-expose-headers'
])

/** Each process measures these for itself. They can hold still for many requests, so asking again would not show it. */
const OWN_MEASURE = /^(x-response-time|x-runtime|server-timing|age|retry-after|ratelimit|(x-)?rate-?limit-(remaining|reset))$/

function meaningOf (answer: Answer, name: string): string | undefined {
  const value = header(answer, name)
  if (value === undefined) return undefined
  if (SETS.has(name)) {
    const members = value.split(',').map((item) => name === 'allow' || name.endsWith('methods') ? item.trim() : item.trim().toLowerCase())
    // Compression is compared by meaning, so its trace in Vary is no difference either.
    return [...new Set(members)].filter((item) => item !== '' && item !== 'accept-encoding').sort().join(', ') || undefined
  }
  if (name === 'content-type') return value.toLowerCase().replace(/\s*;\s*/g, '; ').replaceAll('"', '').replace(/boundary=[^;]*/, 'boundary=*')
  if (name.startsWith('content-security-policy')) return value.split(';').map((directive) => directive.trim()).filter(Boolean).sort().join('; ')
  return value
}

/** An epoch stays apart from a count of seconds. */
const measureShape = (value: string): string => value.replace(/\d+(\.\d+)?/g, (number) => Number(number) > 1e9 ? `<epoch ${Math.round(Math.log10(Number(number)))}>` : '<n>')

const etagShape = (value: string): string => value.startsWith('W/') ? 'weak' : 'strong'

export function compareHeaders (samples: Answer[], candidate: Answer, tally: Tally): void {
  // An ETag follows the bytes, which may differ in key order or noise while the meaning is the same.
  const sameBytes = candidate.body.length > 0 && samples.every(({ body }) => body.equals(candidate.body))
  // The same bytes, under a coding that only one side's have: clients can read just one of the two.
  if (sameBytes && samples.every(({ undecoded }) => undecoded !== candidate.undecoded)) {
    const name = 'content-encoding'
    tally.add({ part: 'header', where: `header ${name}`, name }, 'value', header(samples[0]!, name) ?? 'identity', header(candidate, name) ?? 'identity')
  }
  for (const name of new Set([...samples, candidate].flatMap(({ headers }) => Object.keys(headers)))) {
    if (NOT_COMPARED.has(name)) continue
    const place = { part: 'header', where: `header ${name}`, name } as const
    const theirs = meaningOf(candidate, name)
    const ours = tally.presence(place, samples.map((sample) => meaningOf(sample, name)), theirs, String)
    if (ours === undefined || theirs === undefined) continue

    const shapeOf = OWN_MEASURE.test(name) ? measureShape : name === 'etag' && !sameBytes ? etagShape : undefined
    if (shapeOf === undefined) tally.scalar(place, ours, theirs)
    else if (!ours.map(shapeOf).includes(shapeOf(theirs))) tally.add(place, 'shape', ours[0], theirs)
  }
}
