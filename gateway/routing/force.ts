import { sameSecret } from '../secrets.js'
import { headerOf, type RequestFacts } from './request.js'

export const FORCE_HEADER = 'x-crossfade-force'

export type Side = 'legacy' | 'fastify'

/** The side that `X-Crossfade-Force: SIDE SECRET` asks for. A wrong secret reads as no header, so it reveals nothing. */
export function forcedSide (request: RequestFacts, secret: string | undefined): Side | undefined {
  if (secret === undefined) return undefined
  const [, side, given] = /^(legacy|fastify) +(\S.*)$/.exec(headerOf(request, FORCE_HEADER) ?? '') ?? []
  return given !== undefined && sameSecret(given, secret) ? side as Side : undefined
}
