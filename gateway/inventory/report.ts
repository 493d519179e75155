import { escapeMarkdown, markdownCode, printable } from '../text/escape.js'
import { type Paint, plain, plural } from '../text/style.js'
import type { Checklist, Row } from './checklist.js'
import type { Middleware, SourceLocation } from './types.js'

const ORDER_SHOWN = 10

const percent = (share: number): string => share > 0 && share < 0.001 ? '<0.1%' : `${(share * 100).toFixed(1)}%`
const place = (source: SourceLocation | undefined): string => source === undefined ? '' : `${source.file}:${source.line}`
const state = (row: Row): string => !row.legacy ? 'Fastify only' : row.fastify ? 'ported' : 'to port'
const stage = (row: Row): string => row.to !== undefined ? `to ${row.to}` : `${row.stage}${row.percent === undefined ? '' : ` ${row.percent}%`}`
const share = (row: Row): string => row.share === undefined ? '' : row.unused === true ? 'never called' : percent(row.share)

/** One package may give several, so a name that says more than the package's stays. */
function label ({ name, package: from }: Middleware): string {
  return from === undefined ? name : from === 'body-parser' ? `${from} (${name})` : from
}

/** What stands in front of every Express route is said once. */
function splitMiddleware ({ routes }: Checklist): { common: string[], own: (row: Row) => string } {
  const [first = [], ...others] = routes.filter(({ legacy }) => legacy).map(({ middleware }) => middleware.map(label))
  const differsAt = first.findIndex((name, at) => others.some((names) => names[at] !== name))
  const common = differsAt === -1 ? first : first.slice(0, differsAt)
  return { common, own: (row) => row.legacy ? row.middleware.slice(common.length).map(label).join(', ') : '' }
}

function tableOf (checklist: Checklist): string[][] {
  const { own } = splitMiddleware(checklist)
  const rows = checklist.routes.map((row) => [`${row.method} ${row.path}`, state(row), stage(row), row.rule ?? '', share(row), place(row.source), own(row)])
  const head = ['Route', 'State', 'Stage', 'Rule', 'Traffic', 'Source', 'Middleware']
  const used = head.map((_name, column) => rows.some((row) => row[column] !== ''))
  return rows.length === 0 ? [] : [head, ...rows].map((row) => row.filter((_cell, column) => used[column]))
}

function progressLine ({ progress: { total, ported, migrated, portedShare } }: Checklist): string {
  const traffic = portedShare === undefined ? '' : ` The ported routes take ${percent(portedShare)} of the requests.`
  return `${ported} of ${plural(total, 'route')} ported${total === 0 ? '' : ` (${Math.floor(100 * ported / total)}%)`}, ${migrated} migrated.${traffic}`
}

/** The lists below the table, by title. */
function sections (checklist: Checklist): Array<[title: string, lines: string[]]> {
  const { unlisted, order = [], traffic, warnings, notes } = checklist
  const { common } = splitMiddleware(checklist)
  const lists: Array<[string, string[]]> = [
    ['In front of every Express route', common.length === 0 ? [] : [common.join(', ')]],
    ['Cannot be listed', unlisted.map(({ app, kind, path, name, source }) =>
      `${path}: ${kind === 'static' ? 'a static folder' : `opaque middleware (${name})`} in ${app === 'legacy' ? 'Express' : 'Fastify'}${source === undefined ? '' : `, ${place(source)}`}`)],
    ['Suggested order', order.slice(0, ORDER_SHOWN).map((row) => `${row.method} ${row.path}: ${percent(row.share!)} of requests, ${plural(row.middleware, 'middleware')}`)],
    ['Notes', [
      ...traffic === undefined ? [] : [`The log has ${plural(traffic.requests, 'request')}, ${traffic.unmatched} of them for no listed route, and ${plural(traffic.unreadableLines, 'unreadable line')}.`],
      ...notes
    ]],
    ['Warnings', warnings.map(({ message }) => message)]
  ]
  return lists.filter(([, lines]) => lines.length > 0)
}

export function asText (checklist: Checklist, paint: Paint = plain): string {
  const table = tableOf(checklist).map((row) => row.map(printable))
  const widths = table[0]?.map((_name, column) => table.reduce((widest, row) => Math.max(widest, row[column]!.length), 0)) ?? []
  const lines = table.map((row, index) => {
    const line = row.map((cell, column) => cell.padEnd(widths[column]!)).join('  ').trimEnd()
    return index === 0 ? paint('bold', line) : row[1] === 'ported' ? paint('green', line) : line
  })
  const lists = sections(checklist).map(([title, items]) => [paint(title === 'Warnings' ? 'yellow' : 'bold', title), ...items.map((item) => `  ${printable(item)}`)].join('\n'))
  return `${[lines.join('\n'), ...lists, paint('bold', progressLine(checklist))].filter(Boolean).join('\n\n')}\n`
}

export function asMarkdown (checklist: Checklist): string {
  const [head, ...rows] = tableOf(checklist)
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`
  const table = head === undefined ? [] : [line(head), line(head.map(() => '---')), ...rows.map(([route, ...rest]) => line([markdownCode(route!), ...rest.map(escapeMarkdown)]))]
  const lists = sections(checklist).map(([title, items]) => `## ${title}\n\n${items.map((item) => `- ${escapeMarkdown(item)}`).join('\n')}`)
  return `${['# Routes', `**${progressLine(checklist)}**`, table.join('\n'), ...lists].filter(Boolean).join('\n\n')}\n`
}
