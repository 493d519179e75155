import type { Json } from './json.js'

export interface Difference {
  part: 'status' | 'header' | 'cookie' | 'body'
  /** For people and for `accept`: `status`, `header etag`, `cookie sid path`, `body $.user.id`, `body line 3`. */
  where: string
  /** The header's or cookie's name, or the nearest JSON key. */
  name: string
  /** `shape` is for a value that varies on Express, but never in this way. */
  kind: 'missing' | 'extra' | 'value' | 'type' | 'shape' | 'order' | 'length'
  /** Undefined where a side has nothing. These may be secrets: mask them before they are shown or kept. */
  legacy: Json | undefined
  fastify: Json | undefined
}

export type Place = Pick<Difference, 'part' | 'where' | 'name'>

/** More in one response would say nothing new. */
export const MAX_DIFFERENCES = 100

/** The same for every item of a list and every line of a text. */
export function generalWhere (where: string): string {
  return where.replace(/\[\d+\]/g, '[*]').replace(/^body line \d+$/, 'body line *')
}
