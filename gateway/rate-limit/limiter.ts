import { hash } from 'node:crypto'
import type { ServerResponse } from 'node:http'
import rateLimit, { type FastifyRateLimitStore, normalizeIP } from '@fastify/rate-limit'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { RateLimit } from '../config/rate-limit.js'
import { problem, problemHeaders } from '../proxy/failures.js'
import type { Routed } from '../proxy/site.js'
import { clientKey } from '../routing/canary.js'
import type { Count, Hit } from './counter.js'

/** A rule's own limit replaces the global one, and `false` lifts it. */
export function limitOf ({ site, decision }: Routed): RateLimit | undefined {
  return (decision.rule?.rateLimit ?? site.config.rateLimit) || undefined
}

/** Hashed, since it may be a credential and is kept in Redis. */
function keyOf (routed: Routed): string {
  const { site, request, decision: { rule } } = routed
  const { by, window } = limitOf(routed)!
  const user = by === 'user' ? clientKey(request, site.config.sticky) : undefined
  const client = user === undefined || user.from === 'address' ? ['address', normalizeIP(request.address)] : [user.from, user.value]
  return hash('sha256', JSON.stringify([rule?.rateLimit ? rule.name : null, window, client]), 'base64url').slice(0, 22)
}

function storeOver (hit: Hit): new () => FastifyRateLimitStore {
  return class Store {
    incr (key: string, done: (error: Error | null, count?: Count) => void, window?: number, max?: number): void {
      Promise.resolve(hit(key, window!, max!)).then((count) => done(null, count), done)
    }

    child (): this {
      return this
    }
  }
}

/** Resolves to the seconds until the client may ask again, or to undefined if it may now. It never rejects. */
export type Limiter = (request: FastifyRequest) => Promise<number | undefined>

export async function buildLimiter (app: FastifyInstance, hit: Hit, routedOf: (request: FastifyRequest) => Routed): Promise<Limiter> {
  await app.register(rateLimit, { global: false, skipOnError: true, store: storeOver(hit) })
  const check = app.createRateLimit({
    keyGenerator: (request) => keyOf(routedOf(request)),
    max: (request) => limitOf(routedOf(request))!.max,
    timeWindow: (request) => limitOf(routedOf(request))!.window
  })
  return async (request) => await check(request).then((result) => !result.isAllowed && result.isExceeded ? result.ttlInSeconds : undefined, () => undefined)
}

export function sendTooMany (res: ServerResponse, { max }: RateLimit, seconds: number): void {
  const body = problem(429, `The limit of ${max} requests is used up. Try again in ${seconds} seconds.`)
  const limits = { 'Retry-After': seconds, 'RateLimit-Limit': max, 'RateLimit-Remaining': 0, 'RateLimit-Reset': seconds }
  res.writeHead(429, [...Object.entries(limits).flat().map(String), ...problemHeaders(body)]).end(body)
}
