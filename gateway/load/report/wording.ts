// What every format says, so that they cannot disagree.
import { plural } from '../../text/style.js'
import { type BenchReport, type Measurement, type Percentile, PERCENTILES, type RouteReport, TARGET_NAMES, type Verdict } from '../model.js'
import type { Ratio } from '../statistics.js'

export const figure = (value: number): string => value.toLocaleString('en', value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 })
export const times = (ratio: number): string => `${ratio < 0.1 ? ratio.toPrecision(2) : ratio.toFixed(2)}×`
export const milliseconds = (ms: number): string => `${figure(ms)} ms`
export const megabytes = (bytes: number): string => `${figure(Math.round(bytes / 1e6))} MB`
export const interval = ({ low, high }: Ratio): string => `${times(low)} to ${times(high)}`

export const PERCENTILE_KEYS = Object.keys(PERCENTILES) as Percentile[]

export function headline ({ routes }: BenchReport): string {
  const compared = routes.filter(({ speedup }) => speedup !== undefined)
  const count = (wanted: Verdict): number => routes.filter(({ verdict }) => verdict === wanted).length
  const [faster, slower] = [count('faster'), count('slower')]
  if (compared.length === 0) return 'No route could be compared'
  if (faster + slower === 0) return `No clear difference between Express and Fastify${compared.length < routes.length ? ` on the ${plural(compared.length, 'comparable route')} of ${routes.length}` : ''}`
  if (routes.length === 1) return `Fastify is ${routes[0]!.verdict}: ${times(routes[0]!.speedup!.ratio)} the speed of Express`
  const parts = [faster > 0 && `faster on ${faster}`, slower > 0 && `slower on ${slower}`].filter(Boolean)
  return `Fastify is ${parts.join(' and ')} of ${plural(routes.length, 'route')}`
}

export function routeVerdict ({ verdict, speedup, reason }: RouteReport): string {
  if (speedup === undefined) return `Not comparable. ${reason}`
  return `${verdict === 'no clear difference' ? 'No clear difference' : `Fastify is ${verdict}`}: ${times(speedup.ratio)} (95% interval ${interval(speedup)}).`
}

export interface Field { title: string, cell: (result: Measurement) => string, numeric?: boolean }

const orDash = (value: number | undefined, format: (value: number) => string): string => value === undefined ? '–' : format(value)

function againstExpress ({ speedup, verdict }: Measurement): string {
  if (speedup === undefined) return verdict ?? ''
  return `${times(speedup.ratio)} (${interval(speedup)})`
}

export function fieldsFor (results: Measurement[]): Field[] {
  const usage: Field[] = [
    { title: 'CPU/req', cell: ({ cpuMicrosPerRequest }) => orDash(cpuMicrosPerRequest, (micros) => `${figure(micros)} µs`) },
    { title: 'Memory', cell: ({ memoryBytes }) => orDash(memoryBytes, megabytes) }
  ]
  const figures: Field[] = [
    { title: 'Req/s', cell: ({ requestsPerSecond, rounds }) => rounds.length === 0 ? '–' : figure(requestsPerSecond) },
    ...PERCENTILE_KEYS.map((key): Field => ({ title: `p${PERCENTILES[key]}`, cell: ({ latencyMs }) => orDash(latencyMs?.[key], milliseconds) })),
    { title: 'Errors', cell: ({ errors }) => figure(errors) },
    { title: 'Non-2xx', cell: ({ non2xx }) => figure(non2xx) },
    ...results.some(({ memoryBytes }) => memoryBytes !== undefined) ? usage : [],
    { title: 'Against Express', cell: againstExpress }
  ]
  return [{ title: 'Target', cell: ({ target }) => TARGET_NAMES[target] }, ...figures.map((field) => ({ ...field, numeric: true }))]
}

export function method ({ settings: { rounds, durationMs, warmupMs, connections, rate } }: BenchReport): string[] {
  return [
    'Each request first went through the parity check. A route counts only if both apps give the same status and body, and nothing but 2xx under load.',
    `Each target had a warm-up of ${figure(warmupMs / 1000)} s and ${rounds} rounds of ${figure(durationMs / 1000)} s, alone, in an order that was reversed each round.`,
    rate === undefined
      ? `autocannon kept ${plural(connections, 'connection')} busy, so latency is that of an app at full load. Speed is requests per second.`
      : `Requests were evenly spaced at ${figure(rate)} a second on up to ${plural(connections, 'connection')}, whether or not earlier ones were answered. Speed is the inverse of median latency.`,
    'A ratio is the geometric mean over paired rounds, with a 95% Student\'s t interval. An interval that includes 1 is no clear difference.'
  ]
}

export function setup ({ machine, targets }: BenchReport): string[] {
  const { cpu, cores, memoryBytes, system, node } = machine
  return [
    `Load from: ${cpu}, ${plural(cores, 'core')}, ${figure(memoryBytes / 2 ** 30)} GiB, ${system}, Node ${node}.`,
    ...targets.map(({ target, source, startupMs, idleMemoryBytes }) => {
      const start = startupMs === undefined ? 'already running' : `started on the same machine in ${milliseconds(startupMs)}, with ${megabytes(idleMemoryBytes!)}`
      return `${TARGET_NAMES[target]}: ${source}, ${start}.`
    })
  ]
}

export const gateTitle = (passed: boolean): string => passed ? 'The gate passed.' : 'The gate failed.'
