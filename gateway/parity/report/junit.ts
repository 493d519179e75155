import { escapeXml } from '../../text/escape.js'
import type { ParityReport, ReportedCase } from './report.js'
import { conclusion, requestLine, shownValue } from './wording.js'

function outcomeOf ({ verdict, accepted, reason = '', differences, curl = '' }: ReportedCase): string {
  if (verdict === 'match') return ''
  if (verdict === 'error') return `<error message="${escapeXml(reason)}"/>`
  // JUnit has no word for accepted, and it must not count as passed.
  if (verdict === 'skipped' || accepted) return `<skipped message="${escapeXml(accepted ? `accepted: ${differences[0]!.accepted}` : reason)}"/>`
  const open = differences.filter((difference) => difference.accepted === undefined)
  const lines = open.map(({ where, legacy, fastify, cause, fix }) => `${where}\n  Express: ${shownValue(legacy)}\n  Fastify: ${shownValue(fastify)}\n  ${cause}\n  Fix: ${fix}`)
  return `<failure type="${open[0]!.code}" message="${escapeXml(open[0]!.cause)}">${escapeXml([...lines, curl].join('\n'))}</failure>`
}

export function asJunit (report: ParityReport): string {
  const { total, differed, accepted, skipped, errors } = report.summary
  const cases = report.cases.map((entry) => `<testcase classname="${escapeXml(entry.route)}" name="${escapeXml(requestLine(entry))}">${outcomeOf(entry)}</testcase>`)
  // A CI server would show a run of nothing but skips as green.
  const empty = Number(!report.ok && differed + errors === 0)
  if (empty) cases.push(`<testcase classname="parity" name="something is compared"><error message="${conclusion(report)}"/></testcase>`)
  return `<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="crossfade parity" tests="${total + empty}" failures="${differed}" errors="${errors + empty}" skipped="${skipped + accepted}">
    ${cases.join('\n    ')}
  </testsuite>
</testsuites>
`
}
