import { z } from 'zod'

const UNIT_MS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }
const DURATION = /^(\d+(?:\.\d+)?) ?(ms|s|m|h|d)?$/
const NOT_A_DURATION = 'must be a duration, such as 500ms, 30s, 5m or 1h.'

/** Beyond this, Node fires a timer at once. */
const MAX_TIMER_MS = 2 ** 31 - 1

function toMilliseconds (value: number | string): number {
  const [, amount, unit = 'ms'] = DURATION.exec(String(value)) ?? []
  return Math.ceil(Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS])
}

/** Milliseconds, or text with a unit. */
export const duration = z.union([z.number().min(0), z.string().regex(DURATION, NOT_A_DURATION)], NOT_A_DURATION)
  .transform(toMilliseconds)
  .refine((ms) => ms <= MAX_TIMER_MS, 'must be under 24 days.')

export const positiveDuration = duration.refine((ms) => ms > 0, 'must be more than 0.')

export const port = z.int().min(0).max(65535)

/** An RFC 9110 token, which is also what a cookie's name may be. */
export const fieldName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'must be a bare name, with no spaces or colon.')
