import { escapeMarkdown, markdownCode } from '../../text/escape.js'
import type { BenchReport, Measurement } from '../model.js'
import { fieldsFor, gateTitle, headline, method, routeVerdict, setup } from './wording.js'

const list = (items: string[]): string => items.map((item) => `- ${escapeMarkdown(item)}`).join('\n')

export function asMarkdown (report: BenchReport): string {
  const { routes, notes, gate } = report
  const blocks = [
    `## ${headline(report)}`,
    ...gate === undefined ? [] : [`**${gateTitle(gate.passed)}**`, list(gate.failures)],
    ...routes.flatMap((route) => [`### ${markdownCode(route.route)}`, escapeMarkdown(routeVerdict(route)), table(route.results), list(route.caveats)]),
    '### Method',
    list([...method(report), ...setup(report), ...notes])
  ]
  return `${blocks.filter((block) => block !== '').join('\n\n')}\n`
}

function table (results: Measurement[]): string {
  if (results.length === 0) return ''
  const fields = fieldsFor(results)
  const rows = [
    fields.map(({ title }) => title),
    fields.map(({ numeric }) => numeric === true ? '--:' : '---'),
    ...results.map((result) => fields.map(({ cell }) => cell(result)))
  ]
  return rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}
