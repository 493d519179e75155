import { createHistogram } from 'node:perf_hooks'
import { plural } from '../text/style.js'
import { type Measurement, PERCENTILES, type RouteReport, type Settings, TARGET_NAMES, type TargetId } from './model.js'
import { mean, pairedRatio, sum, verdictOf } from './statistics.js'
import { NS_PER_MS, type Tally } from './tally.js'
import type { Vetted } from './vet.js'

/** Ten samples beyond p99.9. */
const ENOUGH_FOR_TAIL = 10_000
const RATE_KEPT = 0.9
/** Requests under way when a round ends are not counted, which matters once they take this much of it. */
const SLOW_SHARE = 0.1

type Load = Pick<Settings, 'rate' | 'durationMs'>

/** Each target's rounds, in order. A target's first failure is its last round. */
export type Rounds = Map<TargetId, Tally[]>

export function summarise ({ route, parity, reason, caveats, unfit }: Vetted, rounds: Rounds, load: Load): RouteReport {
  if (reason !== undefined) return { route, verdict: 'not comparable', reason, parity, caveats, results: [] }
  const measured = [...rounds].map(([target, tallies]) => measurement(target, tallies))
  const express = measured.find(({ target }) => target === 'legacy')!
  const problems = new Map([...rounds].map(([target, tallies]) => [target, unfit?.[target] ?? failureOf(target, tallies)]))

  const results = measured.map((result): Measurement => {
    if (result === express) return result
    const problem = problems.get(result.target) ?? problems.get('legacy') ?? problems.get('fastify')
    if (problem !== undefined) return { ...result, verdict: 'not comparable', reason: problem }
    // At a fixed rate both serve the same number of requests, so the median latency decides.
    const speeds = (of: Measurement): number[] => of.rounds.map((round) => load.rate === undefined ? round.requestsPerSecond : 1 / round.p50Ms)
    const speedup = pairedRatio(speeds(result), speeds(express))
    return { ...result, speedup, verdict: verdictOf(speedup) }
  })
  const fastify = results.find(({ target }) => target === 'fastify')!
  const warnings = fastify.speedup === undefined ? [] : warningsOf(results, rounds, load)
  return { route, verdict: fastify.verdict!, speedup: fastify.speedup, reason: fastify.reason, parity, caveats: [...caveats, ...warnings], results }
}

function measurement (target: TargetId, tallies: Tally[]): Measurement {
  const all = createHistogram()
  for (const { latency } of tallies) all.add(latency)
  const rounds = tallies.map(({ latency, seconds }) => ({ requestsPerSecond: latency.count / seconds, p50Ms: latency.percentile(50) / NS_PER_MS }))
  const requests = sum(tallies.map(({ latency }) => latency.count))
  const latencies = Object.entries(PERCENTILES).map(([name, percent]) => [name, all.percentile(percent) / NS_PER_MS])
  const hasUsage = requests > 0 && tallies.every(({ cpuMicros }) => cpuMicros !== undefined)
  return {
    target,
    requests,
    requestsPerSecond: requests === 0 ? 0 : mean(rounds.map(({ requestsPerSecond }) => requestsPerSecond)),
    latencyMs: requests === 0 ? null : Object.fromEntries(latencies),
    errors: sum(tallies.map(({ errors }) => errors)),
    non2xx: sum(tallies.flatMap(({ non2xx }) => [...non2xx.values()])),
    cpuMicrosPerRequest: hasUsage ? sum(tallies.map(({ cpuMicros }) => cpuMicros!)) / requests : undefined,
    memoryBytes: hasUsage ? Math.max(...tallies.map(({ memoryBytes }) => memoryBytes!)) : undefined,
    rounds
  }
}

function failureOf (target: TargetId, tallies: Tally[]): string | undefined {
  const failed = tallies.find((tally) => tally.failed)
  if (failed === undefined) return undefined
  const faults = [...failed.non2xx].map(([status, count]) => `answered ${status} to ${plural(count, 'request')}`)
  if (failed.errors > 0) faults.push(`left ${plural(failed.errors, 'request')} unanswered`)
  if (faults.length === 0) return `${TARGET_NAMES[target]} finished no request under load. Lower --connections.`
  return `Under load, ${TARGET_NAMES[target]} ${faults.join(' and ')}.${failed.non2xx.has(429) ? ' Lift the rate limit for the run.' : ''}`
}

function warningsOf (results: Measurement[], rounds: Rounds, { rate, durationMs }: Load): string[] {
  const counted = results.filter(({ reason }) => reason === undefined)
  const namesWhere = (test: (result: Measurement) => boolean): string => counted.filter(test).map(({ target }) => TARGET_NAMES[target]).join(', ')
  const strained = namesWhere(({ target }) => mean(rounds.get(target)!.map((tally) => Number(tally.strained))) >= 0.5)
  const behind = namesWhere(({ requestsPerSecond }) => rate !== undefined && requestsPerSecond < rate * RATE_KEPT)
  const slow = namesWhere(({ latencyMs }) => rate === undefined && latencyMs!.p50 > durationMs * SLOW_SHARE)
  const few = namesWhere(({ requests }) => requests < ENOUGH_FOR_TAIL)
  return [
    ...results.flatMap(({ target, reason }) => reason === undefined ? [] : [`${TARGET_NAMES[target]} is not comparable. ${reason}`]),
    strained && `The load generator was the bottleneck for ${strained}: the true speed may be higher.`,
    behind && `${behind} fell behind the rate, so the latency is mostly queueing. Lower --rate.`,
    slow && `The rounds are short for how long ${slow} took to answer, which understates throughput. Raise --duration.`,
    few && `p99.9 is rough: it rests on fewer than ${plural(ENOUGH_FOR_TAIL, 'request')} for ${few}.`
  ].filter((warning) => warning !== '')
}
