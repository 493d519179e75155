import { z } from 'zod'
import { duration, positiveDuration } from './values.js'

const percent = z.number().gt(0).lt(100)

/** Declared once without defaults, since a rule may replace any of them. */
export const autopilotSchema = z.strictObject({
  steps: z.array(percent).min(1).max(20).refine((steps) => steps.every((step, at) => at === 0 || step > steps[at - 1]!), 'must rise from one to the next.'),
  minTime: duration,
  comparisons: z.int().min(1),
  requests: z.int().min(1),
  maxErrorIncrease: z.number().gt(0).max(100),
  approveBefore: z.array(z.union([percent, z.literal('migrated')], 'must be a step\'s percent, or `migrated`.')),
  writes: z.enum(['approve', 'canary'])
})

const { steps, minTime, comparisons, requests, maxErrorIncrease, approveBefore, writes } = autopilotSchema.shape

export const rolloutSchema = z.strictObject({
  autopilot: z.strictObject({
    steps: steps.default([1, 5, 25, 50]).describe('The canary percents between shadow and migrated.'),
    minTime: minTime.prefault('10m').describe('The least time in each step.'),
    comparisons: comparisons.default(200).describe('Clean comparisons in a row that are needed to leave shadow.'),
    requests: requests.default(200).describe('Requests that each app must answer in each canary step.'),
    maxErrorIncrease: maxErrorIncrease.default(2).describe('Fastify\'s error rate must be shown to exceed Express\'s by less than this many percentage points; three times that for 4xx. Smaller needs more traffic.'),
    approveBefore: approveBefore.default([]).describe('Steps that wait for `crossfade approve`, such as `[25, migrated]`.'),
    writes: writes.default('approve').describe('Writes cannot be shadowed, so their own canary waits for `crossfade approve`. `canary` starts it unasked.')
  }).prefault({}),
  guard: z.strictObject({
    afterMigration: duration.prefault('1h').describe('How long a freshly migrated rule is held against Express\'s last baseline.'),
    latencyRatio: z.number().min(1).default(1.25).describe('Fastify may be this many times slower than Express without counting as harm.'),
    latencySlack: duration.prefault('5ms').describe('Or this much slower, if that is more.')
  }).prefault({}),
  shadow: z.strictObject({
    maxInFlight: z.int().min(1).max(10_000).default(64).describe('Comparisons under way in one process. Further copies are shed.'),
    maxBodySize: z.int().min(1).max(2 ** 24).default(262_144).describe('Bytes of a request or response that are kept to compare. A larger request is not copied, and of a larger response only the status and headers are compared.'),
    timeout: positiveDuration.prefault('10s').describe('How long a copy may take.'),
    rechecksPerSecond: z.number().gt(0).default(10).describe('Extra requests to each app, for each rule and process, that tell noise from a difference.')
  }).prefault({}),
  webhook: z.string().refine((text) => /^https?:\/\//.test(text) && URL.canParse(text), 'must be a URL that starts with http:// or https://.').optional()
    .describe('Gets a JSON POST for every change of a rule.')
})

export type AutopilotSettings = z.output<typeof autopilotSchema>
export type RolloutSettings = z.output<typeof rolloutSchema>
