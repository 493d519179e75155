import { printable } from '../../text/escape.js'
import type { Colour, Paint } from '../../text/style.js'
import type { BenchReport, Measurement, RouteReport, Verdict } from '../model.js'
import { fieldsFor, gateTitle, headline, method, routeVerdict, setup } from './wording.js'

const COLOURS: Record<Verdict, Colour> = { faster: 'green', slower: 'red', 'no clear difference': 'cyan', 'not comparable': 'yellow' }

export function asText (report: BenchReport, paint: Paint): string {
  const { routes, notes, gate } = report
  const blocks = [
    [paint('bold', `${headline(report)}.`)],
    ...routes.map((route) => routeLines(route, paint)),
    [...method(report), ...setup(report)].map((line) => paint('dim', printable(line))),
    notes.map(printable),
    gate === undefined ? [] : [paint(gate.passed ? 'green' : 'red', gateTitle(gate.passed)), ...gate.failures.map((failure) => `  ${printable(failure)}`)]
  ]
  return `${blocks.filter((lines) => lines.length > 0).map((lines) => lines.join('\n')).join('\n\n')}\n`
}

function routeLines (route: RouteReport, paint: Paint): string[] {
  const details = [
    paint(COLOURS[route.verdict], printable(routeVerdict(route))),
    ...route.results.length === 0 ? [] : table(route.results, paint),
    ...route.caveats.map((caveat) => paint('yellow', `! ${printable(caveat)}`))
  ]
  return [paint('bold', printable(route.route)), ...details.map((line) => `  ${line}`)]
}

function table (results: Measurement[], paint: Paint): string[] {
  const columns = fieldsFor(results).map(({ title, cell, numeric }) => {
    const cells = [title, ...results.map(cell)]
    const width = Math.max(...cells.map(({ length }) => length))
    return cells.map((text) => numeric === true ? text.padStart(width) : text.padEnd(width))
  })
  const line = (row: number): string => columns.map((cells) => cells[row]).join('  ').trimEnd()
  return [paint('dim', line(0)), ...results.map((_, index) => line(index + 1))]
}
