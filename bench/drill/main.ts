import { parseArgs } from 'node:util'
import { messageOf } from '../../gateway/errors.js'
import type { Audit } from './audit.js'
import { DRILLS, FULL, SHORT } from './drills.js'
import { runDrill } from './run.js'

const USAGE = `Usage: npm run drill -- [--short] [--workers N] [NAME...]\nNames: ${Object.keys(DRILLS).join(', ')}`
const HEADINGS = ['Drill', 'Failed reads', 'Failed writes', 'Ran twice', 'Lost', 'Slowest', 'Failures']

function readArguments (): { names: string[], short: boolean, workers: number } {
  try {
    const { values, positionals } = parseArgs({ allowPositionals: true, options: { short: { type: 'boolean' }, workers: { type: 'string', default: '1' } } })
    const unknown = positionals.find((name) => !Object.hasOwn(DRILLS, name))
    if (unknown !== undefined) throw new Error(`There is no drill called ${unknown}.`)
    if (!/^[1-9]\d?$/.test(values.workers)) throw new Error('--workers must be from 1 to 99.')
    return { names: positionals.length > 0 ? positionals : Object.keys(DRILLS), short: values.short === true, workers: Number(values.workers) }
  } catch (error) {
    console.error(`${messageOf(error)}\n${USAGE}`)
    process.exit(2)
  }
}

function printRow (cells: Array<string | number>): void {
  console.log(cells.map((cell, at) => String(cell).padEnd(at === 0 ? 19 : HEADINGS[at]!.length + 3)).join('').trimEnd())
}

function cellsOf ({ read, write, twice, lost, slowestMs, failures }: Audit): Array<string | number> {
  const met = Object.entries(failures).map(([failure, count]) => `${failure} (${count})`).join(', ')
  return [`${read.failed} of ${read.sent}`, `${write.failed} of ${write.sent}`, twice, lost, `${slowestMs} ms`, met]
}

const { names, short, workers } = readArguments()
// Exiting, unlike dying of the signal, ends the drill's processes.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130))

printRow(HEADINGS)
for (const name of names) {
  const broken = await runDrill(DRILLS[name]!, short ? SHORT : FULL, { workers }).then((report) => {
    printRow([name, ...cellsOf(report)])
    return report.broken
  }, (error: unknown) => [`${name} could not run: ${messageOf(error)}`])
  for (const promise of broken) console.log(`  BROKEN: ${promise}`)
  if (broken.length > 0) process.exitCode = 1
}
console.log(process.exitCode === 1 ? 'A promise was broken.' : 'Every promise held.')
