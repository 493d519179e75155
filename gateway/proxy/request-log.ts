import type { Logger } from 'pino'
import { codeOf } from '../errors.js'
import { pathOf } from '../routing/target.js'
import { isSecretSegment } from '../traffic/url-secrets.js'
import type { Outcome } from './outcome.js'

/** In an outage every request fails, and a line for each would bury the first. */
const WARNINGS_PER_SECOND = 10

/** Without the query, credentials in an absolute target, or a segment that may be a token. */
function shownPath (target: string): string {
  const segments = pathOf(target).replace(/^(\w+:\/\/)[^/]*@/, '$1').split('/')
  return segments.map((segment, at) => isSecretSegment(segment, segments[at - 1] ?? '') ? '***' : segment).join('/')
}

/** Headers are left out, because they carry secrets. */
function fieldsOf ({ request, decision, upstream, status, ms, failure }: Outcome): object {
  return {
    method: request.method,
    path: shownPath(request.target),
    rule: decision.rule?.name ?? null,
    upstream,
    status,
    ms: Math.round(ms * 100) / 100,
    client: request.address,
    fallback: upstream !== decision.upstream || undefined,
    failure
  }
}

/** Logs failed requests, and with `accessLog` every request. */
export function requestLogger (log: Logger): (outcome: Outcome, accessLog: boolean) => void {
  // The access log has its own switch, so `logLevel: warn` does not silence it.
  const access = log.child({}, { level: 'info' })
  let second = 0
  let warnings = 0

  return (outcome, accessLog) => {
    if (accessLog && log.level !== 'silent') access.info(fieldsOf(outcome), 'request')
    if (outcome.failure === undefined) return
    const now = Math.floor(performance.now() / 1000)
    warnings = now === second ? warnings + 1 : 1
    second = now
    if (warnings > WARNINGS_PER_SECOND) return
    log.warn({ ...fieldsOf(outcome), code: codeOf(outcome.error), reason: outcome.error?.message }, 'request failed')
  }
}
