import { z } from 'zod'
import { CrossfadeError } from '../errors.js'
import { readText } from '../files/text.js'
import { type BenchReport, FORMAT_VERSION, type RouteReport, type Settings } from './model.js'
import { milliseconds, times } from './report/wording.js'
import { change } from './statistics.js'

export const DEFAULT_TOLERANCE = 10
const MAX_BASELINE_BYTES = 16 * 2 ** 20
const SAVE_ONE = 'Save one with `crossfade bench --format json --out FILE`.'

const positive = z.number().positive()
const baselineSchema = z.object({
  version: z.literal(FORMAT_VERSION),
  settings: z.object({ connections: positive, rate: positive.optional() }),
  routes: z.array(z.object({ route: z.string(), speedup: z.object({ ratio: positive, low: positive, high: positive }).optional() }))
})
type Baseline = z.output<typeof baselineSchema>

export interface Gate {
  minSpeedup?: number
  maxP99Ms?: number
  baseline?: Baseline
  /** The percentage of its speed-up that a route may lose against the baseline. */
  tolerance?: number
}

export async function readBaseline (file: string, settings: Settings): Promise<Baseline> {
  const value = parseOrNothing(await readText(file, { maxBytes: MAX_BASELINE_BYTES }))
  if (typeof value?.version === 'number' && value.version > FORMAT_VERSION) {
    throw new CrossfadeError('CROSSFADE_FILE', `${file} has format version ${value.version}, and this Crossfade reads ${FORMAT_VERSION}.`, 'Upgrade Crossfade, or save a new baseline.')
  }
  const { data: baseline } = baselineSchema.safeParse(value)
  if (baseline === undefined) throw new CrossfadeError('CROSSFADE_FILE', `${file} is not a whole JSON report of \`crossfade bench\`.`, SAVE_ONE)
  const { connections, rate } = baseline.settings
  if (connections !== settings.connections || rate !== settings.rate) {
    const flags = `--connections ${connections} and ${rate === undefined ? 'no --rate' : `--rate ${rate}`}`
    throw new CrossfadeError('CROSSFADE_USAGE', `${file} was measured under another load.`, `Run with ${flags}, or save a new baseline.`)
  }
  return baseline
}

function parseOrNothing (text: string): { version?: unknown } | undefined {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/** A baseline that shares no route with the run could never fail it. */
export function requireCommonRoute ({ baseline }: Gate, routes: string[]): void {
  if (baseline === undefined || baseline.routes.some(({ route, speedup }) => speedup !== undefined && routes.includes(route))) return
  throw new CrossfadeError('CROSSFADE_USAGE', 'The baseline has a result for none of these routes.', SAVE_ONE)
}

export function checkGate (routes: RouteReport[], gate: Gate): Pick<BenchReport, 'gate' | 'notes'> {
  const { minSpeedup, maxP99Ms, baseline } = gate
  if ((minSpeedup ?? maxP99Ms ?? baseline) === undefined) return { notes: [] }
  const failures = routes.flatMap((route) => failuresOf(route, gate).map((failure) => `${route.route}: ${failure}`))
  const now = new Set(routes.map(({ route }) => route))
  const before = new Set(baseline?.routes.filter(({ speedup }) => speedup !== undefined).map(({ route }) => route) ?? now)
  const notes = [
    ...[...now].filter((route) => !before.has(route)).map((route) => `The baseline has no result for ${route}.`),
    ...[...before].filter((route) => !now.has(route)).map((route) => `${route} is in the baseline, but not in this run.`)
  ]
  return { gate: { passed: failures.length === 0 && routes.some(({ speedup }) => speedup !== undefined), failures }, notes }
}

function failuresOf ({ route, speedup, results }: RouteReport, { minSpeedup, maxP99Ms, baseline, tolerance = DEFAULT_TOLERANCE }: Gate): string[] {
  const before = baseline?.routes.find((saved) => saved.route === route)?.speedup
  if (speedup === undefined) return (minSpeedup ?? maxP99Ms ?? before) === undefined ? [] : ['it is not comparable.']

  const failures = []
  const p99 = results.find(({ target }) => target === 'fastify')!.latencyMs!.p99
  if (minSpeedup !== undefined && speedup.ratio < minSpeedup) failures.push(`the speed-up is ${times(speedup.ratio)}, below ${times(minSpeedup)}.`)
  if (maxP99Ms !== undefined && p99 > maxP99Ms) failures.push(`Fastify's p99 is ${milliseconds(p99)}, above ${milliseconds(maxP99Ms)}.`)
  if (before !== undefined) {
    // Speed-ups are compared, and not rates, because they carry over better from one CI machine to the next.
    const { ratio, high } = change(speedup, before)
    if (high < 1 && ratio < 1 - tolerance / 100) failures.push(`the speed-up fell from ${times(before.ratio)} to ${times(speedup.ratio)}.`)
  }
  return failures
}

export function exitCodeOf ({ routes, gate }: Pick<BenchReport, 'routes' | 'gate'>): 0 | 1 | 2 {
  if (routes.some(({ parity }) => parity === 'differ') || (gate?.failures.length ?? 0) > 0) return 1
  return routes.some(({ speedup }) => speedup !== undefined) ? 0 : 2
}
