import { header } from '../answer.js'
import { typeOf } from '../json.js'
import type { CauseCode } from './catalogue.js'
import { type Evidence, hasBrackets, isExpressUnrouted, isFastifyUnrouted, isPreflight, isRedirect, refuses } from './evidence.js'

const EXPRESS_BODY_LIMIT = 102_400
const FASTIFY_PARAMETER_LIMIT = 100

const isInvalid = (status: number): boolean => status === 400 || status === 422

/** Why the statuses differ. */
export function statusCause (evidence: Evidence): CauseCode {
  const { request, legacy, fastify, fastifyError } = evidence
  const either = (status: number): boolean => legacy.status === status || fastify.status === status
  if (either(429)) return 'rate-limit'
  if (request.method === 'OPTIONS') return optionsCause(evidence)
  // Without credentials, even a 404 or a 400 shows that the request got past where the guard stood.
  if (refuses(legacy) && !refuses(fastify) && (fastify.status < 400 || evidence.probe === 'no credentials')) return 'lost-guard'
  // Some guards send a stranger to the home page, or pretend that nothing is there.
  if (evidence.probe === 'no credentials' && fastify.status < 300 && (isRedirect(legacy) || legacy.status === 400 || legacy.status === 404)) return 'lost-guard'
  const lenient = lenientRouterCause(evidence)
  if (lenient !== undefined) return lenient
  if (refuses(fastify) && !refuses(legacy)) return /=s(%3A|:)/.test(header(request, 'cookie') ?? '') ? 'session-not-shared' : 'credentials-refused'
  if (either(304) || either(412)) return 'etag'
  if (fastify.status === 501) return 'not-written'

  // A form's values are all text, which only a coercing schema takes for numbers.
  const hasTypedText = evidence.requestType.endsWith('urlencoded') && /=(-?[\d.]+|true|false)(&|$)/.test(String(request.body))
  if (hasTypedText && isInvalid(legacy.status) && fastify.status < 400) return 'body-coerced'

  const early = routingCause(evidence) ?? parsingCause(evidence)
  if (early !== undefined) return early
  if (hasBrackets(evidence)) return 'nested-query'
  if (isRedirect(legacy) && isRedirect(fastify)) return 'redirect-status'
  if (isInvalid(legacy.status) && isInvalid(fastify.status)) return 'validation-format'
  if (isInvalid(legacy.status) && fastify.status < 400) return evidence.probe === 'null fields' ? 'body-coerced' : 'validation-looser'
  if (isInvalid(fastify.status)) return 'validation-stricter'
  if (fastify.status >= 500 && legacy.status < 400) return 'handler-error'
  return fastifyError !== undefined && legacy.status >= 400 ? 'error-format' : 'status'
}

/** Why two answers with the same status are different pages altogether, if they are. */
export function pageCause (evidence: Evidence): CauseCode | undefined {
  const { request, legacy, fastifyError } = evidence
  if (request.method === 'OPTIONS' && header(legacy, 'allow') !== undefined) return 'options'
  if (legacy.status < 400) return undefined
  const parsing = fastifyError?.code.startsWith('FST_ERR_CTP') === true || legacy.status === 413 || evidence.probe === 'broken JSON' ? parsingCause(evidence) : undefined
  if (parsing !== undefined) return parsing
  if (fastifyError === undefined) return expressPageCause(evidence)
  if (fastifyError.code === 'FST_ERR_BAD_URL') return 'bad-escape'
  if (fastifyError.code === 'FST_ERR_VALIDATION') return 'validation-format'
  return isFastifyUnrouted(evidence.fastify) ? routingProbeCause(evidence) ?? 'not-found-page' : 'error-format'
}

/** Express's default pages come from Fastify too, through the compat plugin, where the app's own handlers were not ported. */
function expressPageCause ({ legacy, fastify }: Evidence): CauseCode | undefined {
  const [ours, theirs] = [legacy, fastify].map(({ content }) => /<title>Error<\/title>\n<\/head>\n<body>\n<pre>(.{0,7})/.exec(content.text)?.[1])
  if (ours === 'Cannot ' || theirs === 'Cannot ') return 'not-found-page'
  if (ours === undefined && theirs === undefined) return undefined
  return ours === undefined && isInvalid(legacy.status) ? 'validation-format' : 'error-format'
}

/** Why Fastify found a route where Express found none, if it did. */
function lenientRouterCause ({ path, probe, legacy, fastify }: Evidence): CauseCode | undefined {
  if (legacy.status !== 404) return undefined
  if (probe === 'trailing slash') return 'strict-slash'
  if (probe === 'letter case') return 'strict-case'
  if (!isExpressUnrouted(legacy) || fastify.status >= 400) return undefined
  return path.length > 1 && path.endsWith('/') ? 'strict-slash' : 'route-extra'
}

function optionsCause (evidence: Evidence): CauseCode {
  if (evidence.fastify.content.text.includes('Invalid Preflight')) return 'cors-plain-options'
  const corsAnswered = [evidence.legacy, evidence.fastify].some(({ headers }) => Object.keys(headers).some((name) => name.startsWith('access-control-')))
  if (!corsAnswered && refuses(evidence.legacy) && !refuses(evidence.fastify)) return 'options-guarded'
  return corsAnswered || (isPreflight(evidence) && evidence.legacy.status === 204) ? 'cors' : 'options'
}

/** A route that answers 404 for its own reasons on Express was still reached there, unless the page is Express's own. */
function routingProbeCause ({ probe, legacy }: Evidence): CauseCode | undefined {
  if (isExpressUnrouted(legacy)) return undefined
  return probe === 'trailing slash' ? 'trailing-slash' : probe === 'letter case' ? 'letter-case' : undefined
}

function routingCause (evidence: Evidence): CauseCode | undefined {
  const { request, path, probe, legacy, fastify, fastifyError } = evidence
  const isLong = path.split('/').some(({ length }) => length > FASTIFY_PARAMETER_LIMIT)
  if (fastify.status === 414 || (fastify.status === 404 && isLong)) return 'long-parameter'
  if (fastifyError?.code === 'FST_ERR_BAD_URL') return 'bad-escape'
  // Where Express redirects, a more lenient router would cure nothing.
  if (probe === 'trailing slash' && !(fastify.status < 300 && isRedirect(legacy))) return 'trailing-slash'
  if (probe === 'letter case' && fastify.status === 404) return 'letter-case'
  if (fastify.status !== 404) return undefined
  if (probe === 'HEAD') return 'head-missing'
  if (probe !== undefined || (request.method !== 'HEAD' && !isFastifyUnrouted(fastify) && fastifyError !== undefined)) return undefined
  if (path.length > 1 && path.endsWith('/')) return 'trailing-slash'
  return /^\/[^/]*[A-Z]|\/[A-Z][a-z]+(\/|$)/.test(path) ? 'letter-case' : 'route-missing'
}

/** Causes that lie in how the request's body was read. */
export function parsingCause (evidence: Evidence): CauseCode | undefined {
  const { request, requestType, hasBody, sent, legacy, fastify, probe } = evidence
  if (legacy.status === 413 || fastify.status === 413 || (probe !== undefined && (request.body?.length ?? 0) > EXPRESS_BODY_LIMIT)) return 'body-limit'
  if (!hasBody) return requestType !== '' && request.method !== 'GET' && request.method !== 'HEAD' ? 'empty-body' : probe === 'no body' ? 'empty-body' : undefined
  if (requestType === 'application/x-www-form-urlencoded') {
    return fastify.status === 415 || probe === 'form body' || /%5b|\[/i.test(String(request.body)) ? 'form-body' : undefined
  }
  if (requestType.startsWith('multipart/')) return fastify.status === 415 ? 'multipart-body' : undefined
  if (requestType !== 'application/json') return fastify.status === 415 || requestType === 'text/plain' || probe === 'unknown content type' ? 'unknown-content-type' : undefined
  if (header(request, 'content-encoding') !== undefined || /charset=(?!"?utf-8)/i.test(header(request, 'content-type') ?? '')) return 'json-rules'
  if (sent === undefined) return 'broken-json'
  return !['object', 'array'].includes(typeOf(sent)) || /"(__proto__|constructor)"/.test(String(request.body)) ? 'json-rules' : undefined
}
