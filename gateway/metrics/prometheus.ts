import type { Rule } from '../config/schema.js'
import type { Control } from '../control.js'
import { mapInSlices } from '../rollout/slices.js'
import { lanesOf } from '../routing/position.js'
import type { Histogram } from './histogram.js'
import type { RuleMetrics } from './metrics.js'
import { effectiveShare } from './share.js'

export const PROMETHEUS_TYPE = 'text/plain; version=0.0.4; charset=utf-8'

/** 1 ms to 33 s. The histogram is exact at powers of two. */
const BOUNDS_MS = Array.from({ length: 16 }, (_, power) => 2 ** power)
const CHUNK_LENGTH = 65_536

const FAMILIES = {
  requests_total: ['counter', 'Requests, by the upstream that answered and the status class.'],
  request_duration_seconds: ['histogram', 'Time until the response\'s headers.'],
  fallbacks_total: ['counter', 'Requests that Express answered because Fastify could not be reached.'],
  shadow_comparisons_total: ['counter', 'Shadow copies, by result.'],
  shadow_shed_total: ['counter', 'Shadow copies that were given up, by reason.'],
  rule_stage: ['gauge', '1 for the stage that a rule is in.'],
  rule_share_ratio: ['gauge', 'The share of users whose reads or writes go to Fastify.'],
  rule_rolled_back: ['gauge', '1 while a rule is held after a rollback.'],
  store_up: ['gauge', '1 while the state store works.']
} as const

type Family = keyof typeof FAMILIES
type Labels = Record<string, string>
type Point = [family: Family, labels: Labels | string, value: number, suffix?: string]

/** The Prometheus text format, made in slices between live requests. Every label's value comes from the config or from a fixed set. */
export async function prometheusChunks (control: Control): Promise<Buffer[]> {
  const families = new Map(Object.entries(FAMILIES).map(([family, [type, help]]) => {
    return [family, { chunks: [] as Buffer[], rest: `# HELP crossfade_${family} ${help}\n# TYPE crossfade_${family} ${type}\n` }]
  }))
  function write (points: Iterable<Point>): void {
    for (const [family, labels, value, suffix = ''] of points) {
      const text = families.get(family)!
      text.rest += `crossfade_${family}${suffix}${typeof labels === 'string' ? labels : labelText(labels)} ${value}\n`
      if (text.rest.length < CHUNK_LENGTH) continue
      text.chunks.push(Buffer.from(text.rest))
      text.rest = ''
    }
  }
  const { metrics, rollout } = control
  await mapInSlices([...metrics.rules], ([rule, counted]) => write(trafficPoints(rule, counted)))
  await mapInSlices(rollout.config.routes.filter(({ to }) => to === undefined), (rule) => write(rolloutPoints(control, rule)))
  write([['store_up', {}, Number(rollout.storeProblem === undefined)]])
  return [...families.values()].flatMap(({ chunks, rest }) => [...chunks, Buffer.from(rest)])
}

function * trafficPoints (rule: string, { upstreams, fallbacks, shadow }: RuleMetrics): Generator<Point> {
  for (const [upstream, series] of upstreams) {
    for (const [digit, count] of series.byClass.entries()) {
      if (count > 0) yield ['requests_total', { rule, upstream, status: digit === 0 ? 'aborted' : `${digit}xx` }, count]
    }
    yield * latencyPoints({ rule, upstream }, series.latency())
  }
  yield ['fallbacks_total', { rule }, fallbacks]
  for (const [result, count] of shadow) {
    const [, reason] = result.split(':')
    yield reason === undefined ? ['shadow_comparisons_total', { rule, result }, count] : ['shadow_shed_total', { rule, reason }, count]
  }
}

function * latencyPoints (labels: Labels, latency: Histogram): Generator<Point> {
  const family = 'request_duration_seconds'
  // Buckets are most of the text, so their labels are escaped once.
  const unclosed = labelText(labels).slice(0, -1)
  for (const ms of BOUNDS_MS) yield [family, `${unclosed},le="${ms / 1000}"}`, latency.countUpTo(ms), '_bucket']
  yield [family, { ...labels, le: '+Inf' }, latency.count, '_bucket']
  yield [family, labels, latency.sum / 1000, '_sum']
  yield [family, labels, latency.count, '_count']
}

function * rolloutPoints (control: Control, rule: Rule): Generator<Point> {
  const { stage, hold } = control.rollout.stages.stateOf(rule)
  yield ['rule_stage', { rule: rule.name, stage }, 1]
  yield ['rule_rolled_back', { rule: rule.name }, Number(hold === 'rolled-back')]
  for (const lane of lanesOf(rule)) yield ['rule_share_ratio', { rule: rule.name, lane }, effectiveShare(control, rule, lane) / 100]
}

function labelText (labels: Labels): string {
  const pairs = Object.entries(labels).map(([name, value]) => `${name}="${value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`)
  return pairs.length === 0 ? '' : `{${pairs.join(',')}}`
}
