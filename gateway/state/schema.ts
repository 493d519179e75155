import { z } from 'zod'
import { STAGES } from '../config/rule.js'
import { MAX_RULES } from '../config/schema.js'
import { CrossfadeError } from '../errors.js'

/** The version of everything stored: the files, and the values in Redis. */
export const FORMAT_VERSION = 1
export const HISTORY_KEPT = 1000
/** A rule that has left the config keeps its record, in case it returns, until there are this many. */
export const RULES_KEPT = MAX_RULES + 10_000

const share = z.number().min(0).max(100).optional()
const position = z.object({ stage: z.enum(STAGES), percent: share, writePercent: share })

export const ruleStateSchema = position.extend({
  /** What the config file said when this was set. Once it says something else, someone has edited it. */
  file: position,
  since: z.number(),
  by: z.string(),
  reason: z.string(),
  hold: z.enum(['rolled-back', 'paused']).optional(),
  approved: z.boolean().optional(),
  /** Changes with every edit. Empty for a rule that has never had one. */
  revision: z.string(),
  /** Grows with every edit, so that a store which has gone back in time is noticed. */
  serial: z.number().optional(),
  /** The serial of the latest rollback that this state is, or came after. */
  lastRollback: z.number().optional()
})

export const changeSchema = z.object({
  id: z.string(),
  at: z.number(),
  rule: z.string(),
  action: z.enum(['move', 'rollback', 'approve', 'pause', 'resume']),
  from: position,
  to: position,
  by: z.string(),
  reason: z.string()
})

export const stagesSchema = z.object({ rules: z.array(z.tuple([z.string(), ruleStateSchema])), history: z.array(changeSchema) })

export type RuleState = z.output<typeof ruleStateSchema>
export type Change = z.output<typeof changeSchema>

/** A newer format is not damage: it must be left as it is for the release that can read it. */
export function refuseNewer (version: unknown, where: string): void {
  if (typeof version !== 'number' || version <= FORMAT_VERSION) return
  throw new CrossfadeError('CROSSFADE_STATE', `${where} has format version ${version}, and this release reads up to ${FORMAT_VERSION}.`, 'Upgrade Crossfade, or point `state` somewhere else.')
}
