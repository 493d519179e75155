import { z } from 'zod'
import { FIELDS, MAX_ID, MAX_PAGE_SIZE } from '../store/fields.js'

export function field (name: keyof typeof FIELDS): z.ZodString {
  const { pattern, message } = FIELDS[name]
  return z.string(message).regex(pattern, message).describe(message)
}

/** Not z.coerce, which would also take `0x10`, `1e1` and `1.0`. */
function wholeNumber (max: number): z.ZodType<number> {
  const message = `must be a whole number from 1 to ${max}`
  const fromDigits = (value: unknown): unknown => typeof value === 'string' && /^\+?\d+$/.test(value) ? Number(value) : value
  return z.preprocess(fromDigits, z.int(message).min(1, message).max(max, message))
}

export const idParams = z.object({ id: wholeNumber(MAX_ID) })
export const paging = z.object({ page: wholeNumber(MAX_ID).default(1), limit: wholeNumber(MAX_PAGE_SIZE).default(20) })

export const pageOf = (item: z.ZodType): z.ZodType => z.object({ data: z.array(item), page: z.int(), limit: z.int(), total: z.int() })

export const user = z.object({ id: z.int(), name: z.string(), role: z.enum(['admin', 'member']), createdAt: z.string() })
export const post = z.object({ id: z.int(), authorId: z.int(), title: z.string(), body: z.string(), createdAt: z.string() })
export const noContent = z.undefined().describe('Done')

export const failure = z.object({ error: z.string(), fields: z.record(z.string(), z.string()).optional() }).describe('What went wrong')
export const failures = { '4xx': failure }

export const security: Array<Record<string, string[]>> = [{ token: [] }, { session: [] }]
