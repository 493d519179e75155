import type { AutopilotSettings } from '../config/rollout.js'
import type { Rule } from '../config/schema.js'
import { type Lane, lanesOf, type Position, shareOf } from '../routing/position.js'
import type { RuleState } from '../state/schema.js'
import { timeSpan } from '../text/time.js'
import type { Counts, Evidence } from './evidence.js'

export type Plan =
  | { action: 'move', to: Position, reason: string }
  /** `person` is true when no amount of traffic will end the wait. */
  | { action: 'wait', for: string, person: boolean, approvable?: true }
  | { action: 'done' }

export interface Standing {
  rule: Rule
  state: Pick<RuleState, 'stage' | 'percent' | 'writePercent' | 'hold' | 'approved'>
  evidence: Evidence
  settings: AutopilotSettings
  now: number
}

/** One-sided 99%. */
const Z = 2.33
const REFUSAL_ALLOWANCE = 3

const waitFor = (what: string): Plan => ({ action: 'wait', for: what, person: false })
const askFor = (what: string): Plan => ({ action: 'wait', for: what, person: true })
const approval = (why: string): Plan => ({ action: 'wait', for: `approval (crossfade approve): ${why}`, person: true, approvable: true })

/** A GraphQL query and a mutation look alike until the body is read, so they can only move together, as writes. */
const climbingLanes = (rule: Rule): Lane[] => rule.graphql ? ['writes'] : lanesOf(rule)

/** What autopilot should do with a rule now. Reads climb the steps first, and then writes climb them on their own evidence. */
export function planFor (standing: Standing): Plan {
  const { rule, state, settings } = standing
  if (state.hold === 'rolled-back') return askFor('a person to move it, since it was rolled back')
  if (state.stage === 'legacy') return askFor('a person to set it to shadow')
  const lane = climbingLanes(rule).find((candidate) => shareOf(state, candidate) < 100)
  if (lane === undefined && state.stage === 'migrated') return { action: 'done' }
  if (state.hold === 'paused') return askFor('a person to resume it')
  if (lane === undefined) return { action: 'move', to: { stage: 'migrated' }, reason: 'all traffic was on Fastify already' }

  const share = shareOf(state, lane)
  const next = settings.steps.find((step) => step > share) ?? 100
  const proof = share > 0 ? canaryProof(standing, lane) : firstProof(standing, lane)
  if (typeof proof !== 'string') return proof
  if (!state.approved && settings.approveBefore.includes(next === 100 ? 'migrated' : next)) {
    return approval(`${lane} are ready for ${next === 100 ? 'migrated' : `${next}%`}`)
  }
  return { action: 'move', to: stepTo(standing, lane, next), reason: proof }
}

function stepTo ({ rule, state }: Standing, lane: Lane, share: number): Position {
  const whole: Position = share === 100 ? { stage: 'migrated' } : { stage: 'canary', percent: share }
  if (climbingLanes(rule).length === 1) return whole
  if (lane === 'reads') return { ...whole, writePercent: shareOf(state, 'writes') }
  return { stage: 'migrated', writePercent: share === 100 ? undefined : share }
}

/** The evidence for sending the first users to Fastify, or what is missing. */
function firstProof (standing: Standing, lane: Lane): Plan | string {
  const { rule, state, settings } = standing
  const canCompare = state.stage === 'shadow' && rule.shadow && rule.sample > 0
  if (lane === 'reads' && canCompare) return shadowProof(standing)
  const ofQueries = rule.graphql && canCompare ? shadowProof(standing) : ''
  if (typeof ofQueries !== 'string') return ofQueries
  if (lane === 'writes' && settings.writes === 'canary') return 'the config lets writes start their canary uncompared'
  if (state.approved) return `a person approved ${lane} that were never compared`
  return approval(`${lane} were never compared, so they stay on Express. Check them with crossfade parity${lane === 'writes' ? ' --writes' : ''}`)
}

function shadowProof ({ evidence: { shadow, causes }, settings, now }: Standing): Plan | string {
  // A fault that showed once in 50 must stay away for far more than 50 before it is believed fixed.
  const usualGap = shadow.differed === 0 ? 0 : (shadow.matched + shadow.accepted - shadow.clean) / shadow.differed
  const needed = Math.ceil(Math.min(100 * settings.comparisons, Math.max(settings.comparisons, 20 * usualGap)))
  if (shadow.clean < needed) {
    const found = Object.entries(causes).sort(([, a], [, b]) => b.count - a.count).slice(0, 3).map(([code]) => code).join(', ')
    const missing = `${needed} clean comparisons in a row (has ${shadow.clean})`
    return shadow.differed === 0 ? waitFor(missing) : askFor(`a fix for ${found} (${shadow.differed} differed), then ${missing}`)
  }
  const left = shadow.cleanSince + settings.minTime - now
  return left > 0 ? waitFor(`${timeSpan(left)} more without a difference`) : `${shadow.clean} clean comparisons in a row`
}

function canaryProof ({ rule, evidence, settings, now }: Standing, climbing: Lane): Plan | string {
  const hasOnlyGets = rule.graphql && evidence.writes.legacy.requests + evidence.writes.fastify.requests === 0 && evidence.reads.legacy.requests > 0
  const lane = hasOnlyGets ? 'reads' : climbing
  const { legacy, fastify } = evidence[lane]
  if (fastify.requests < settings.requests) return waitFor(`${settings.requests} ${lane} on Fastify (has ${fastify.requests})`)
  if (legacy.requests < settings.requests) return waitFor(`${settings.requests} ${lane} on Express (has ${legacy.requests})`)
  for (const [kind, name, limit] of [['errors', 'error', settings.maxErrorIncrease], ['refusals', '4xx', settings.maxErrorIncrease * REFUSAL_ALLOWANCE]] as const) {
    const bound = increaseBound(fastify, legacy, kind)
    if (bound <= limit) continue
    return waitFor(`proof that the ${name} rate rose by under ${limit} points (it may be ${bound.toFixed(1)}: ${fastify[kind]} of ${fastify.requests} against ${legacy[kind]} of ${legacy.requests})`)
  }
  if (evidence.doubt !== undefined) return waitFor(`more traffic on ${evidence.doubt}, where Fastify looks worse`)
  const left = evidence.since + settings.minTime - now
  if (left > 0) return waitFor(`${timeSpan(left)} more at this step`)
  return `${fastify.errors} errors in ${fastify.requests} ${lane} on Fastify, against ${legacy.errors} in ${legacy.requests} on Express`
}

/** An upper bound on Fastify's rate less Express's, in percentage points: Newcombe's interval, from Wilson's. */
function increaseBound (fastify: Counts, legacy: Counts, kind: 'errors' | 'refusals'): number {
  const [theirs, ours] = [fastify[kind] / fastify.requests, legacy[kind] / legacy.requests]
  const wilson = (rate: number, n: number, sign: number): number =>
    (rate + Z * Z / (2 * n) + sign * Z * Math.sqrt(rate * (1 - rate) / n + Z * Z / (4 * n * n))) / (1 + Z * Z / n)
  return 100 * (theirs - ours + Math.hypot(wilson(theirs, fastify.requests, 1) - theirs, ours - wilson(ours, legacy.requests, -1)))
}
