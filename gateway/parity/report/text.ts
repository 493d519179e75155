import { printable } from '../../text/escape.js'
import { abridged, type Paint, plain, plural } from '../../text/style.js'
import type { Finding, ParityReport } from './report.js'
import { conclusion, requestLine, shownValue, summaryLine, uncompared } from './wording.js'

function findingText ({ code, cause, fix, accepted, count, routes, places, example }: Finding, number: number, paint: Paint): string {
  const row = (label: string, text: string): string => `   ${paint('dim', label.padEnd(9))}${printable(text)}`
  const title = paint(accepted === undefined ? 'red' : 'yellow', paint('bold', `${number}. ${code}`))
  return [
    `${title} ${paint('dim', `(${plural(count, 'case')})`)}`,
    `   ${cause}`,
    row('Routes', abridged(routes, 5)),
    row('Example', requestLine(example)),
    row('Where', `${example.where}${places.length > 1 ? ` (also ${abridged(places.slice(1), 4)})` : ''}`),
    row('Express', shownValue(example.legacy)),
    row('Fastify', shownValue(example.fastify)),
    accepted === undefined ? `   ${paint('dim', 'Fix'.padEnd(9))}${paint('green', fix)}` : row('Accepted', accepted),
    row('Try', example.curl ?? '')
  ].join('\n')
}

export function asText (report: ParityReport, paint: Paint = plain): string {
  return `${[
    ...report.findings.map((finding, index) => findingText(finding, index + 1, paint)),
    ...uncompared(report).map(({ title, requests, whole }) => `${paint('yellow', printable(title))}\n   ${printable(abridged(requests, whole === true ? Infinity : 5))}`),
    ...report.notes.map((note) => `Note: ${printable(note)}`),
    `${summaryLine(report)}\n${paint(report.ok ? 'green' : 'red', paint('bold', conclusion(report)))}`
  ].join('\n\n')}\n`
}
