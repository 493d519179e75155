import type { Ratio } from './statistics.js'

export const FORMAT_VERSION = 1

export const TARGET_NAMES = {
  legacy: 'Express',
  fastify: 'Fastify',
  'gateway-legacy': 'Gateway + Express',
  'gateway-fastify': 'Gateway + Fastify',
  gateway: 'Gateway'
} as const
export type TargetId = keyof typeof TARGET_NAMES

export const PERCENTILES = { p50: 50, p90: 90, p99: 99, p999: 99.9 } as const
export type Percentile = keyof typeof PERCENTILES

export interface Settings {
  /** Of one round on one target. */
  durationMs: number
  warmupMs: number
  rounds: number
  connections: number
  /** Requests per second. Without it, each connection sends as soon as it is answered. */
  rate?: number
}

export type Verdict = 'faster' | 'slower' | 'no clear difference' | 'not comparable'

/** One route on one target, over all rounds. */
export interface Measurement {
  target: TargetId
  requests: number
  requestsPerSecond: number
  /** Null where nothing was answered. */
  latencyMs: Record<Percentile, number> | null
  /** Requests that got no whole answer. */
  errors: number
  non2xx: number
  /** These two are for processes that the command started. Through a gateway they cover it and the app. */
  cpuMicrosPerRequest?: number
  memoryBytes?: number
  rounds: Array<{ requestsPerSecond: number, p50Ms: number }>
  /** Against Express asked directly, which itself has none of these three. Above 1 is faster. */
  speedup?: Ratio
  verdict?: Verdict
  reason?: string
}

export interface RouteReport {
  route: string
  /** Of Fastify against Express, both asked directly. */
  verdict: Verdict
  speedup?: Ratio
  /** Why the route is not comparable. */
  reason?: string
  parity: 'match' | 'headers differ' | 'differ' | 'unknown'
  caveats: string[]
  results: Measurement[]
}

export interface BenchReport {
  version: typeof FORMAT_VERSION
  date: string
  settings: Settings
  machine: { cpu: string, cores: number, memoryBytes: number, system: string, node: string }
  targets: Array<{ target: TargetId, source: string, startupMs?: number, idleMemoryBytes?: number }>
  routes: RouteReport[]
  notes: string[]
  /** Present when a threshold or a baseline was given. */
  gate?: { passed: boolean, failures: string[] }
}
