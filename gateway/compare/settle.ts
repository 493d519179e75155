import type { Answer } from './answer.js'
import { compare } from './compare.js'
import type { Difference } from './difference.js'
import type { Context } from './values.js'

const DURATION_NAME = /(^|[_-])(ms|took|time|duration|elapsed|latency|uptime)$|[a-z](Ms|Millis|Time|Duration)$/

/**
 * The differences that stand after a request was asked several times. One wrong answer from Fastify is enough,
 * except for a duration: on Express it may round to the same number every time.
 */
export function standingDifferences (legacy: Answer[], fastify: Answer[], context: Context & { now: number }): Difference[] {
  const rounds = fastify.map((answer) => compare(legacy, answer, context).differences)
  const isJitter = ({ where, name, kind, fastify: value }: Difference): boolean =>
    kind === 'value' && typeof value === 'number' && DURATION_NAME.test(name) &&
    rounds.some((round) => !round.some((other) => other.where === where && other.fastify === value))
  return rounds.map((round) => round.filter((difference) => !isJitter(difference))).find((round) => round.length > 0) ?? []
}
