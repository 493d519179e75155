import type { Rule } from '../config/schema.js'
import { laneOf } from '../routing/lanes.js'
import { type Position, shareOf } from '../routing/position.js'

/** The stage that one request meets: autopilot moves a rule's writes later than its reads. */
export function standingFor (rule: Rule, position: Position, method: string, target: string): Pick<Position, 'stage' | 'percent'> {
  const share = shareOf(position, laneOf(rule, { method, target, headers: {}, host: undefined, address: '' }))
  if (share === shareOf(position, 'reads')) return { stage: position.stage, percent: position.percent }
  return share === 0 ? { stage: 'legacy', percent: undefined } : { stage: 'canary', percent: share }
}
