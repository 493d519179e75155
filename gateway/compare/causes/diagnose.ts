import { mediaType } from '../answer.js'
import type { Difference } from '../difference.js'
import { type Json, valuesUnder } from '../json.js'
import { timeOf } from '../shapes.js'
import type { CauseCode } from './catalogue.js'
import { type Evidence, gather, hasBrackets, isRedirect, refuses, type Scene } from './evidence.js'
import { pageCause, parsingCause, statusCause } from './request-causes.js'

export interface Diagnosed extends Difference { code: CauseCode }

const SECURITY_HEADER = /^(content-security-policy.*|strict-transport-security|referrer-policy|origin-agent-cluster|cross-origin-.*|x-(content-type-options|frame-options|xss-protection|dns-prefetch-control|download-options|permitted-cross-domain-policies))$/
/** What Express's default pages set. */
const PAGE_HEADER = /^(content-type|content-security-policy|x-content-type-options|allow|etag)$/

/** Names the likeliest cause of each difference. */
export function diagnose (differences: Difference[], scene: Scene): Diagnosed[] {
  if (differences.length === 0) return []
  const evidence = gather(scene)
  const page = differences.some(({ part }) => part === 'body') ? pageCause(evidence) : undefined
  return differences.map((difference) => ({ ...difference, code: causeOf(difference, evidence, page) }))
}

function causeOf (difference: Difference, evidence: Evidence, page: CauseCode | undefined): CauseCode {
  switch (difference.part) {
    case 'status': return statusCause(evidence)
    case 'header': return page !== undefined && PAGE_HEADER.test(difference.name) ? page : headerCause(difference, evidence)
    case 'cookie': return cookieCause(difference)
    case 'body': return page ?? bodyCause(difference, evidence)
  }
}

function headerCause ({ name, kind, legacy, fastify }: Difference, evidence: Evidence): CauseCode {
  const values = `${legacy} ${fastify}`
  if (name === 'etag') return 'etag'
  if (name === 'location' && refuses(evidence.legacy) && !refuses(evidence.fastify)) return 'lost-guard'
  if (name === 'access-control-allow-methods' && kind === 'value') return 'cors-methods'
  if (name.startsWith('access-control-') || (name === 'vary' && /origin|access-control/.test(values))) return 'cors'
  if (/rate-?limit/.test(name)) return name.endsWith('reset') && kind === 'shape' ? 'rate-limit-reset' : 'rate-limit-headers'
  if (SECURITY_HEADER.test(name)) return 'security-headers'
  if (name === 'allow' && evidence.request.method === 'OPTIONS') return 'options'
  if (isRedirect(evidence.legacy) && (name === 'content-type' || name === 'vary' || (name === 'location' && legacy === encodeURI(String(fastify).toWellFormed())))) {
    return 'redirect-body'
  }
  if (name === 'content-type') {
    const [ours, theirs] = [mediaType(evidence.legacy), mediaType(evidence.fastify)]
    return ours === theirs ? 'charset' : ours === 'text/html' && theirs === 'text/plain' ? 'html-string' : 'content-type'
  }
  return kind === 'missing' ? 'header-missing' : kind === 'extra' ? 'header-extra' : kind === 'shape' ? 'shape-changed' : 'header-value'
}

function cookieCause ({ where, name, legacy, fastify }: Difference): CauseCode {
  if (where === `cookie ${name}`) return 'cookie-missing'
  if (where.endsWith(' value')) return 'cookie-value'
  return where.endsWith(' max-age') && Math.abs(Number(fastify) / Number(legacy) - 1000) < 100 ? 'cookie-max-age' : 'cookie-attribute'
}

function bodyCause (difference: Difference, evidence: Evidence): CauseCode {
  const { name, kind, legacy, fastify } = difference
  if (isRedirect(evidence.legacy)) return 'redirect-body'
  if (hasBrackets(evidence)) return 'nested-query'
  const parsing = parsingCause(evidence)
  if (parsing !== undefined) return parsing

  const wasSent = (value: Json | undefined): boolean => [...valuesUnder(evidence.sent, name)].some((sent) => sent === value || (typeof sent === 'object' && sent !== null))
  if (kind === 'type' && wasSent(legacy)) return 'body-coerced'
  if (kind === 'missing' && legacy !== null && wasSent(legacy)) return 'body-stripped'
  if ((legacy === null && kind !== 'extra') || (fastify === null && kind === 'extra')) return 'null-lost'
  if (difference.where.startsWith('body $')) {
    if (kind === 'missing') return 'field-dropped'
    if (kind === 'extra') return 'field-extra'
  }
  if (kind === 'order') return 'array-order'
  if (kind === 'length') return 'array-length'
  if (typeof legacy === 'bigint' && kind === 'value' && Number(legacy) === Number(fastify)) return 'big-integer'
  if (isOneDateTwoWays(legacy, fastify)) return 'date-format'
  if (kind === 'type') return difference.where === 'body' ? 'content-type' : 'type-changed'
  return kind === 'shape' ? 'shape-changed' : 'value-changed'
}

function isOneDateTwoWays (legacy: Json | undefined, fastify: Json | undefined): boolean {
  if (typeof legacy === 'object' || typeof fastify === 'object' || String(legacy) === String(fastify)) return false
  const [ours, theirs] = [timeOf(String(legacy)), timeOf(String(fastify))]
  const other = theirs?.at ?? Date.parse(String(fastify))
  return ours !== undefined && Math.abs(ours.at - other) <= 86_400_000 && (ours.format !== theirs?.format || (ours.at - other) % 1_800_000 === 0)
}
