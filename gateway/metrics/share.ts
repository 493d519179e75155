import type { Rule } from '../config/schema.js'
import type { Control } from '../control.js'
import { type Lane, shareOf } from '../routing/position.js'

/** The share of users, from 0 to 100, that the router really sends to Fastify. */
export function effectiveShare ({ rollout }: Control, rule: Rule, lane: Lane): number {
  if (rule.to !== undefined) return rule.to === 'fastify' ? 100 : 0
  return rollout.config.upstreams.fastify === undefined ? 0 : shareOf(rollout.positionOf(rule), lane)
}
