import { z } from 'zod'
import { STAGES } from '../config/rule.js'
import { sampleSchema, shadowCountsSchema } from '../rollout/evidence.js'
import { changeSchema, HISTORY_KEPT } from '../state/schema.js'

const count = z.number().min(0)
const share = z.number().min(0).max(100)
const time = z.number().describe('Milliseconds since 1970.')
const latency = z.number().nullable().describe('Milliseconds until the response\'s headers. Null with no recent traffic.')
const storeProblem = z.string().nullable()

const traffic = z.object({ requests: count, errors: count, p50: latency, p99: latency })
const trend = z.array(traffic.extend({ at: time }))
const cause = z.object({ code: z.string(), cause: z.string(), fix: z.string(), count, routes: z.array(z.string()) })

const ruleView = z.object({
  name: z.string(),
  stage: z.enum(STAGES).nullable().describe('Null for a rule with `to`.'),
  to: z.string().nullable(),
  percent: share.describe('The share of users on Fastify: 0 for legacy and shadow, 100 for migrated.'),
  writePercent: share.describe('The share of users whose writes go to Fastify. Autopilot lets it lag behind `percent`.'),
  autopilot: z.boolean(),
  hold: z.enum(['rolled-back', 'paused']).nullable(),
  since: time.nullable().describe('When it came to this stage, in milliseconds since 1970. Null if it has never moved.'),
  by: z.string(),
  reason: z.string(),
  guard: z.enum(['off', 'waiting', 'watching']),
  waitingFor: z.string().nullable(),
  needsPerson: z.boolean().describe('No amount of traffic will end the wait.'),
  approvable: z.boolean(),
  shadow: shadowCountsSchema.omit({ cleanSince: true }).describe('Comparisons at the present stage.'),
  causes: z.array(cause).describe('Most frequent first.'),
  fallbacks: count,
  upstreams: z.record(z.string(), traffic).describe('By the upstream that answered. Counts are since this gateway started, and percentiles cover the last minute.')
})

export const ruleDetailSchema = ruleView.extend({
  causes: z.array(cause.extend({ samples: z.array(sampleSchema) })),
  trends: z.record(z.string(), trend).describe('By upstream: five minutes in slots of ten seconds, oldest first.'),
  copies: traffic.extend({ trend }).describe('Fastify\'s answers to shadow copies. Its errors are the differences.'),
  history: z.array(changeSchema).describe('Newest first.')
})

export const rulesSchema = z.object({ rules: z.array(ruleView), storeProblem: storeProblem.describe('Why the state store cannot be used, if it cannot.') })

export const changedSchema = z.object({
  rules: z.array(ruleView).describe('The rules that were acted on, as they now stand.'),
  storeProblem: storeProblem.describe('Set when the change holds on this gateway and is not stored yet.')
})

export const historySchema = z.object({ history: z.array(changeSchema).describe('Newest first.') })

export const historyQuerySchema = z.strictObject({
  rule: z.string().optional().describe('Only this rule\'s changes.'),
  limit: z.coerce.number().int().min(1).max(HISTORY_KEPT).optional()
})

export const casesSchema = z.object({
  version: z.literal(1),
  cases: z.array(z.object({ name: z.string(), method: z.string(), url: z.string(), headers: z.record(z.string(), z.string()), body: z.string().optional() }))
})

export const authorSchema = z.strictObject({
  by: z.string().max(200).optional().describe('Who asks, for the history. Default: `api`.'),
  reason: z.string().max(1000).optional().describe('Why, for the history.')
})

export const moveSchema = authorSchema.extend({ stage: z.enum(STAGES), percent: share.optional().describe('For a canary. Default: the one that the rule has.') })

export const problemSchema = z.object({ type: z.string(), title: z.string(), status: z.number(), detail: z.string() })

export type RuleView = z.output<typeof ruleView>
export type RuleDetail = z.output<typeof ruleDetailSchema>
export type RulesView = z.output<typeof rulesSchema>
export type Changed = z.output<typeof changedSchema>
export type CaseFile = z.output<typeof casesSchema>
export type Author = z.output<typeof authorSchema>
export type Move = z.output<typeof moveSchema>
