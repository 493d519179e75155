import { plural } from '../../text/style.js'
import type { Finding, ParityReport, ReportedCase } from './report.js'

export function summaryLine ({ summary: { total, matched, differed, accepted, skipped, errors } }: ParityReport): string {
  return `${plural(total, 'case')}: ${matched} matched, ${differed} differed, ${accepted} accepted, ${skipped} skipped, ${plural(errors, 'error')}.`
}

export function conclusion ({ ok, summary, findings }: ParityReport): string {
  if (ok) return summary.accepted > 0 ? 'The apps answer alike, but for the accepted differences.' : 'The apps answer alike.'
  if (summary.differed > 0) return `The apps differ: ${plural(findings.filter(({ accepted }) => accepted === undefined).length, 'finding')}.`
  return summary.errors > 0 ? 'Some cases could not be compared.' : 'Nothing was compared, so nothing is proven.'
}

export function requestLine ({ method, url, probe }: Pick<ReportedCase, 'method' | 'url' | 'probe'> | Finding['example']): string {
  return `${method} ${url.length > 100 ? `${url.slice(0, 99)}…` : url}${probe === undefined ? '' : ` (probe: ${probe})`}`
}

export const shownValue = (value: string | null): string => value ?? '(absent)'

/** The cases that were not compared, by the reason, and the routes that had none. */
export function uncompared ({ cases, unreached = [] }: ParityReport): Array<{ title: string, requests: string[], whole?: boolean }> {
  const groups = new Map<string, string[]>()
  for (const entry of cases.filter(({ reason }) => reason !== undefined)) {
    const title = `${entry.verdict === 'skipped' ? 'Skipped' : 'Error'}: ${entry.reason}`
    if (!groups.has(title)) groups.set(title, [])
    groups.get(title)!.push(requestLine(entry))
  }
  const skipped = [...groups].map(([title, requests]) => ({ title: `${title.replace(/\.$/, '')} (${plural(requests.length, 'case')})`, requests }))
  const routes = unreached.map(({ method, path }) => `${method} ${path}`)
  return routes.length === 0 ? skipped : [...skipped, { title: `No case reached ${plural(routes.length, 'ported route')}`, requests: routes, whole: true }]
}
