import type { Rule, Stage } from '../config/schema.js'

/** Reads and writes earn their way to Fastify separately, since only reads can be shadowed. */
export type Lane = 'reads' | 'writes'

/** Where a rule stands in its rollout. */
export interface Position {
  stage?: Stage
  percent?: number
  /** Set while writes lag behind the stage: the share of users whose writes go to Fastify. */
  writePercent?: number
}

export const isSafeMethod = (method: string): boolean => method === 'GET' || method === 'HEAD' || method === 'OPTIONS'

/** The share of users, from 0 to 100, whose requests in this lane go to Fastify. */
export function shareOf ({ stage, percent = 0, writePercent = 100 }: Position, lane: Lane): number {
  const share = stage === 'migrated' ? 100 : stage === 'canary' ? percent : 0
  return lane === 'writes' ? Math.min(share, writePercent) : share
}

/** The lanes that a rule's requests can be in. */
export function lanesOf ({ route, readOnly }: Rule): Lane[] {
  if (readOnly === true || (route !== undefined && isSafeMethod(route.trim().split(/\s/, 1)[0]!.toUpperCase()))) return ['reads']
  return route === undefined || readOnly !== false ? ['reads', 'writes'] : ['writes']
}

export function describePosition ({ stage = 'legacy', percent, writePercent }: Position): string {
  const writes = writePercent === undefined ? '' : writePercent === 0 ? ', writes on Express' : `, writes at ${writePercent}%`
  return `${stage}${stage === 'canary' ? ` ${percent}%` : ''}${writes}`
}
