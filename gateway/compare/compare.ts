import type { Answer } from './answer.js'
import { compareBodies } from './body.js'
import { compareCookies } from './cookies.js'
import type { Difference } from './difference.js'
import { compareHeaders } from './headers.js'
import { type Context, Tally } from './values.js'

export interface Comparison {
  differences: Difference[]
  /** Values that each app made for itself, to pass as `pairs` when they are read back. */
  fresh: string[]
}

/**
 * Holds Fastify's answer against one or more of Express's answers to the same request. What varies between
 * Express's own answers is noise, and need only keep its shape.
 */
export function compare (legacy: Answer[], fastify: Answer, context: Context & { now: number }): Comparison {
  const tally = new Tally(context)
  const samples = legacy.filter(({ status }) => status === fastify.status)
  // Under another status, everything else differs as a consequence.
  if (samples.length === 0) {
    tally.add({ part: 'status', where: 'status', name: '' }, 'value', legacy[0]!.status, fastify.status)
  } else {
    compareHeaders(samples, fastify, tally)
    compareCookies(samples, fastify, context.now, tally)
    compareBodies(samples, fastify, tally)
  }
  return { differences: tally.differences, fresh: tally.fresh }
}
