import type { Accepts } from '../../compare/accept.js'
import { type Cause, CAUSE_CODES, type CauseCode, CAUSES } from '../../compare/causes/catalogue.js'
import { curlFor, showRequest } from '../../compare/curl.js'
import { generalWhere } from '../../compare/difference.js'
import type { Masker } from '../../compare/mask.js'
import type { Result } from '../run.js'

export type Verdict = 'match' | 'differ' | 'skipped' | 'error'

export interface ReportedDifference {
  where: string
  /** Both values as short text, with secrets masked. Null where a side has nothing. */
  legacy: string | null
  fastify: string | null
  code: CauseCode
  cause: string
  fix: string
  /** The reason for which the config accepts it. */
  accepted?: string
}

export interface ReportedCase {
  method: string
  url: string
  route: string
  source: string
  probe?: string
  verdict: Verdict
  /** True for a case that differs only in accepted ways. */
  accepted?: true
  /** Why it was skipped, or what the error was. */
  reason?: string
  status?: { legacy?: number, fastify?: number }
  differences: ReportedDifference[]
  curl?: string
}

/** All the differences that one change would remove. */
export interface Finding extends Pick<ReportedDifference, 'code' | 'cause' | 'fix' | 'accepted'> {
  /** How many cases show it. */
  count: number
  routes: string[]
  places: string[]
  example: Pick<ReportedCase, 'method' | 'url' | 'probe' | 'curl'> & Pick<ReportedDifference, 'where' | 'legacy' | 'fastify'>
}

export interface ParityReport {
  /** Something was compared, no case failed to run, and every difference is accepted. */
  ok: boolean
  summary: { total: number, matched: number, differed: number, accepted: number, skipped: number, errors: number }
  findings: Finding[]
  notes: string[]
  /** Ported routes that no case reached. Absent when the apps' routes cannot be read. */
  unreached?: Array<{ method: string, path: string }>
  cases: ReportedCase[]
}

export interface Presentation { masker: Masker, accepts: Accepts, origin: string }

export function reportCase (result: Omit<Result, 'answers'> & Pick<ReportedCase, 'status'>, { masker, accepts, origin }: Presentation): ReportedCase {
  const { request, step, probe, skipped, error, status } = result
  const differences = (result.differences ?? []).map((difference): ReportedDifference => {
    const { where, code } = difference
    // A probe is accepted along with the route that it was made from.
    const accepted = accepts(request, difference) ?? accepts({ method: step.method, url: request.url }, difference)
    return { where: masker.text(where), ...masker.values(difference), code, cause: CAUSES[code].cause, fix: CAUSES[code].fix, accepted }
  })
  const open = differences.some(({ accepted }) => accepted === undefined)
  const verdict = skipped !== undefined ? 'skipped' : open ? 'differ' : error !== undefined ? 'error' : differences.length > 0 ? 'differ' : 'match'
  return {
    method: request.method,
    url: masker.text(request.url),
    route: masker.text(result.route),
    source: masker.text(step.source),
    probe,
    verdict,
    accepted: (verdict === 'differ' && !open) || undefined,
    reason: skipped ?? (error && masker.text(error)),
    status,
    differences,
    curl: verdict === 'differ' || verdict === 'error' ? curlFor(showRequest(request, masker), origin) : undefined
  }
}

export function buildReport (cases: ReportedCase[], sourceNotes: string[]): ParityReport {
  const count = (verdict: Verdict): number => cases.filter((entry) => entry.verdict === verdict).length
  const accepted = cases.filter((entry) => entry.accepted).length
  const summary = { total: cases.length, matched: count('match'), differed: count('differ') - accepted, accepted, skipped: count('skipped'), errors: count('error') }
  const refused = cases.filter(({ verdict, probe, status }) => verdict === 'match' && probe === undefined && [401, 403, 404, 429].includes(status?.legacy ?? 0)).length
  return {
    ok: summary.matched + accepted > 0 && summary.differed + summary.errors === 0,
    summary,
    findings: findingsOf(cases),
    notes: [...sourceNotes, ...refused > 0 ? [`${refused} of the matches are a 401, 403, 404 or 429 from both apps, which says little of the handlers. Check credentials (--header) and ids.`] : []],
    cases
  }
}

function findingsOf (cases: ReportedCase[]): Finding[] {
  const groups = new Map<string, Array<[ReportedCase, ReportedDifference]>>()
  // The user's own requests make better examples than probes.
  for (const entry of cases.toSorted((a, b) => Number(a.probe !== undefined) - Number(b.probe !== undefined))) {
    for (const difference of entry.differences) {
      const { per }: Cause = CAUSES[difference.code]
      const key = JSON.stringify([difference.code, difference.accepted, per === 'route' ? entry.route : per === 'place' ? difference.where : ''])
      if (!groups.has(key)) groups.set(key, [])
      groups.get(key)!.push([entry, difference])
    }
  }
  const rank = ({ accepted, code }: Finding): number => CAUSE_CODES.indexOf(code) + (accepted === undefined ? 0 : CAUSE_CODES.length)
  return [...groups.values()].map((members): Finding => {
    const [{ method, url, probe, curl }, { code, cause, fix, accepted, where, legacy, fastify }] = members[0]!
    return {
      code,
      cause,
      fix,
      accepted,
      count: new Set(members.map(([entry]) => entry)).size,
      routes: [...new Set(members.map(([{ route }]) => route))],
      places: [...new Set(members.map(([, difference]) => generalWhere(difference.where)))],
      example: { method, url, probe, curl, where, legacy, fastify }
    }
  }).sort((a, b) => rank(a) - rank(b) || b.count - a.count)
}
