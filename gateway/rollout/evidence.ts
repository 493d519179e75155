import { z } from 'zod'
import type { Observation, ShadowResult } from './observation.js'

const count = z.number().min(0)
const fields = z.record(z.string(), z.string())
const shownAnswer = z.object({ status: z.number(), headers: fields, body: z.string() })

/** A difference seen in live traffic. Secrets are masked before one is made. */
export const sampleSchema = z.object({
  at: z.number(),
  request: z.object({ method: z.string(), url: z.string(), headers: fields, body: z.string().optional(), bodyBytes: z.number().optional() }),
  legacy: shownAnswer,
  fastify: shownAnswer.nullable(),
  differences: z.array(z.object({ code: z.string(), where: z.string(), legacy: z.string().nullable(), fastify: z.string().nullable() }))
})

const counts = z.object({ requests: count, errors: count, refusals: count })
const sides = z.object({ legacy: counts, fastify: counts })

export const shadowCountsSchema = z.object({
  matched: count,
  accepted: count,
  differed: count,
  unreachable: count,
  shed: count,
  /** Telling matches since `cleanSince`, which is the latest difference that this gateway knows of. */
  clean: count,
  cleanSince: z.number()
})

export const evidenceSchema = z.object({
  /** Names the stay at one position that the counts belong to. */
  epoch: z.string(),
  since: z.number(),
  /** Whether the gateway saw the rule come to this position, and did not just start with it there. */
  arrived: z.boolean(),
  reads: sides,
  writes: sides,
  shadow: shadowCountsSchema,
  causes: z.record(z.string(), z.object({ count, routes: z.array(z.string()), samples: z.array(sampleSchema) })),
  doubt: z.string().optional(),
  baselines: z.record(z.string(), z.object({ requests: count, bad: z.record(z.string(), count), median: z.number().optional(), tail: z.number().optional() }))
})

export type Sample = z.output<typeof sampleSchema>
export type Counts = z.output<typeof counts>
/** What one gateway has seen of one rule. */
export type Evidence = z.output<typeof evidenceSchema>

export const SAMPLES_PER_CAUSE = 3
const ROUTES_PER_CAUSE = 20

export function emptyEvidence (epoch: string, since: number, arrived: boolean): Evidence {
  const none = (): Evidence['reads'] => ({ legacy: { requests: 0, errors: 0, refusals: 0 }, fastify: { requests: 0, errors: 0, refusals: 0 } })
  const shadow = { matched: 0, accepted: 0, differed: 0, unreachable: 0, shed: 0, clean: 0, cleanSince: since }
  return { epoch, since, arrived, reads: none(), writes: none(), shadow, causes: {}, baselines: {} }
}

export function addRequest (evidence: Evidence, { lane, chosen, status, failed }: Observation): void {
  const { legacy, fastify } = lane === 'reads' ? evidence.reads : evidence.writes
  const side = chosen === 'fastify' ? fastify : legacy
  side.requests++
  // A request that never got its answer is no evidence that all is well.
  if (failed || status >= 499 || status === 0) side.errors++
  else if (status >= 400) side.refusals++
}

export function addComparison ({ shadow, causes }: Evidence, comparison: ShadowResult, now: number): void {
  shadow[comparison.result]++
  if ('telling' in comparison && comparison.telling) shadow.clean++
  if (comparison.result !== 'differed') return
  shadow.clean = 0
  shadow.cleanSince = now
  for (const code of comparison.codes) {
    const cause = causes[code] ??= { count: 0, routes: [], samples: [] }
    cause.count++
    if (cause.routes.length < ROUTES_PER_CAUSE && !cause.routes.includes(comparison.route)) cause.routes.push(comparison.route)
    if (comparison.sample !== undefined) cause.samples = [comparison.sample, ...cause.samples].slice(0, SAMPLES_PER_CAUSE)
  }
}

/** The view of all gateways together. Counts from another stay, and clean runs that began before a difference elsewhere, are left out. */
export function mergeEvidence (own: Evidence, others: Evidence[]): Evidence {
  const peers = others.filter(({ epoch }) => epoch === own.epoch)
  if (peers.length === 0) return own
  const all = [own, ...peers]
  const sum = <T extends Record<string, number>>(pick: (evidence: Evidence) => T): T =>
    Object.fromEntries(Object.keys(pick(own)).map((key) => [key, all.reduce((total, evidence) => total + pick(evidence)[key]!, 0)])) as T
  const lane = (name: 'reads' | 'writes'): Evidence['reads'] => ({ legacy: sum((evidence) => evidence[name].legacy), fastify: sum((evidence) => evidence[name].fastify) })
  const since = Math.min(...all.map((evidence) => evidence.since))
  const cleanSince = Math.max(since, ...all.filter(({ shadow }) => shadow.differed > 0).map(({ shadow }) => shadow.cleanSince))
  const clean = all.reduce((total, { shadow }) => total + (shadow.cleanSince >= cleanSince ? shadow.clean : 0), 0)

  const causes: Evidence['causes'] = {}
  for (const [code, cause] of all.flatMap((evidence) => Object.entries(evidence.causes))) {
    const known = causes[code] ?? { count: 0, routes: [], samples: [] }
    causes[code] = {
      count: known.count + cause.count,
      routes: [...new Set([...known.routes, ...cause.routes])].slice(0, ROUTES_PER_CAUSE),
      samples: [...known.samples, ...cause.samples].sort((a, b) => b.at - a.at).slice(0, SAMPLES_PER_CAUSE)
    }
  }
  const doubt = all.find((evidence) => evidence.doubt !== undefined)?.doubt
  return { ...own, since, reads: lane('reads'), writes: lane('writes'), shadow: { ...sum(({ shadow }) => shadow), clean, cleanSince }, causes, doubt }
}
