import type { Config } from '../config/schema.js'
import { DEFAULTS, runBench } from '../load/bench.js'
import { DEFAULT_TOLERANCE, exitCodeOf, readBaseline } from '../load/gate.js'
import type { BenchReport, Settings } from '../load/model.js'
import { asHtml } from '../load/report/html.js'
import { asMarkdown } from '../load/report/markdown.js'
import { asText } from '../load/report/text.js'
import { flowsFromPaths, portedReads, thinned } from '../load/requests.js'
import { readSources } from '../parity/sources/index.js'
import { printable } from '../text/escape.js'
import { APP_FLAGS, appFor, optionalConfig, routeSourceFor } from './apps.js'
import { readDuration, readHeaders, readNumber, readVariables, usageError } from './arguments.js'
import { defineCommand } from './command.js'
import { stagesToShow } from './effective-stages.js'
import { asJson, type Formats, reporter, reportFlags } from './output.js'
import { progressLine } from './progress.js'

const formats: Formats<BenchReport> = { text: asText, json: asJson, markdown: asMarkdown, html: asHtml }

export default defineCommand({
  flags: {
    ...APP_FLAGS,
    path: { value: 'PATH', multiple: true, help: 'A path, or a method and a path (default: the GET routes of the config\'s ported rules)' },
    from: { value: 'FILE', multiple: true, help: 'Take the requests from any file that `crossfade parity` reads' },
    header: { value: '\'NAME: VALUE\'', multiple: true, help: 'A header for every request, as for credentials' },
    var: { value: 'NAME=VALUE', multiple: true, help: 'A Postman variable' },
    writes: { help: 'Repeat writes too, thousands of times: the apps\' data is disposable' },
    gateway: { value: 'URL', help: 'Measure this running gateway too' },
    'through-gateway': { help: 'Start a gateway in front of each app, and measure those too' },
    duration: { value: 'DURATION', help: `One round on one app (default: ${DEFAULTS.durationMs / 1000}s)` },
    warmup: { value: 'DURATION', help: 'Load that is not counted, for each route and app (default: as --duration)' },
    rounds: { value: 'N', help: `More rounds narrow the interval; an even number is fairest (default: ${DEFAULTS.rounds})` },
    connections: { value: 'N', help: `Open connections (default: ${DEFAULTS.connections})` },
    rate: { value: 'N', help: 'Send this many requests a second, evenly spaced, and compare latency' },
    'min-speedup': { value: 'RATIO', help: 'Exit 1 if Fastify is less than this many times as fast on a route' },
    'max-p99': { value: 'MS', help: 'Exit 1 if Fastify\'s p99 on a route is above this many milliseconds' },
    baseline: { value: 'FILE', help: 'Exit 1 if a route\'s speed-up fell against this saved JSON report' },
    tolerance: { value: 'PERCENT', help: `How far it may fall (default: ${DEFAULT_TOLERANCE})` },
    ...reportFlags(formats)
  },
  example: 'crossfade bench --legacy ./app.js --fastify ./fastify/app.js --path /users --format html --out report.html',
  async run ({ flags }) {
    const print = reporter(formats, flags)
    const settings = readSettings(flags)
    const headers = readHeaders(flags.header)
    if (flags.tolerance !== undefined && flags.baseline === undefined) throw usageError('--tolerance has nothing to apply to.', 'Add --baseline FILE.')
    const gate = {
      minSpeedup: readNumber('--min-speedup', flags['min-speedup'], 0.01, 1000),
      maxP99Ms: readNumber('--max-p99', flags['max-p99']?.replace(/ms$/, ''), 0.001, 60_000),
      tolerance: readNumber('--tolerance', flags.tolerance?.replace(/%$/, ''), 0, 99),
      baseline: flags.baseline === undefined ? undefined : await readBaseline(flags.baseline, settings)
    }
    const config = await optionalConfig(flags.config)
    const apps = { legacy: appFor('legacy', flags.legacy, config), fastify: appFor('fastify', flags.fastify, config) }
    const files = thinned(await readSources(flags.from, { variables: readVariables(flags.var) }))
    const source = flags.path.length + flags.from.length > 0
      ? { flows: [...flowsFromPaths(flags.path), ...files.flows], notes: files.notes }
      : await portedReads(config && await withStagesInForce(config), { legacy: routeSourceFor('legacy', flags.legacy, config), fastify: routeSourceFor('fastify', flags.fastify, config) })

    const progress = progressLine()
    const report = await runBench({
      apps,
      gateway: flags.gateway,
      throughGateway: flags['through-gateway'],
      source,
      settings,
      gate,
      headers,
      writes: flags.writes,
      comparing: config?.parity ?? { accept: [], mask: [] },
      // A run takes minutes, so a CI log gets its progress too.
      onProgress: process.stderr.isTTY ? progress.show : (text) => console.error(printable(text))
    }).finally(progress.clear)
    await print(report)
    return exitCodeOf(report)
  }
})

/** A rule that was moved at run time is ported, and so is one that the file moved and the guard rolled back. */
async function withStagesInForce (config: Config): Promise<Config> {
  const positionOf = await stagesToShow(config, { 'file-stages': false })
  return { ...config, routes: config.routes.map((rule) => rule.stage === 'legacy' ? { ...rule, stage: positionOf(rule).stage } : rule) }
}

function readSettings (flags: Record<'duration' | 'warmup' | 'rounds' | 'connections' | 'rate', string | undefined>): Settings {
  const durationMs = readSpan('--duration', flags.duration)
  return {
    durationMs: durationMs ?? DEFAULTS.durationMs,
    warmupMs: readSpan('--warmup', flags.warmup) ?? durationMs ?? DEFAULTS.warmupMs,
    rounds: readCount('--rounds', flags.rounds, 2, 100) ?? DEFAULTS.rounds,
    connections: readCount('--connections', flags.connections, 1, 1000) ?? DEFAULTS.connections,
    rate: readCount('--rate', flags.rate, 1, 100_000)
  }
}

/** A bare number is seconds, as in autocannon and wrk. */
function readSpan (flag: string, text: string | undefined): number | undefined {
  const ms = readDuration(flag, text?.replace(/^[\d.]+$/, '$&s'))
  if (ms !== undefined && (ms < 100 || ms > 300_000)) throw usageError(`${flag} is not from 100ms to 5m.`, 'For a longer run, raise --rounds.')
  return ms
}

function readCount (flag: string, text: string | undefined, min: number, max: number): number | undefined {
  const count = readNumber(flag, text, min, max)
  if (count !== undefined && !Number.isInteger(count)) throw usageError(`${flag} is not a whole number.`, `Give it one from ${min} to ${max}.`)
  return count
}
