import { escapeMarkdown, markdownBlock, markdownCode } from '../../text/escape.js'
import { abridged, plural } from '../../text/style.js'
import type { Finding, ParityReport } from './report.js'
import { conclusion, requestLine, shownValue, summaryLine, uncompared } from './wording.js'

function findingSection ({ code, cause, fix, accepted, count, routes, example }: Finding, number: number): string {
  return [
    `## ${number}. ${code} (${plural(count, 'case')})`,
    escapeMarkdown(cause),
    `Routes: ${abridged(routes.map(markdownCode), 10)}`,
    `| Example | Where | Express | Fastify |\n|---|---|---|---|\n| ${[requestLine(example), example.where, shownValue(example.legacy), shownValue(example.fastify)].map(markdownCode).join(' | ')} |`,
    accepted === undefined ? `**Fix:** ${escapeMarkdown(fix)}` : `**Accepted:** ${escapeMarkdown(accepted)}`,
    markdownBlock(example.curl ?? '', 'sh')
  ].join('\n\n')
}

export function asMarkdown (report: ParityReport): string {
  const rest = [
    ...uncompared(report).map(({ title, requests, whole }) => `- ${escapeMarkdown(title)}: ${abridged(requests.map(markdownCode), whole === true ? Infinity : 10)}`),
    ...report.notes.map((note) => `- ${escapeMarkdown(note)}`)
  ]
  return `${[
    '# Parity',
    `**${conclusion(report)}** ${summaryLine(report)}`,
    ...report.findings.map((finding, index) => findingSection(finding, index + 1)),
    ...rest.length > 0 ? ['## Notes', rest.join('\n')] : []
  ].join('\n\n')}\n`
}
