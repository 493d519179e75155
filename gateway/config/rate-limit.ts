import { z } from 'zod'
import { positiveDuration } from './values.js'

export const rateLimitSchema = z.strictObject({
  max: z.int().min(1),
  window: positiveDuration.prefault('1m'),
  by: z.enum(['address', 'user']).default('address')
})

const { max, window, by } = rateLimitSchema.shape

export const describedRateLimit = z.strictObject({
  max: max.describe('Requests that one client may make in a window, to both apps together. Without `rateLimit` there is no limit.'),
  window: window.describe('The window, which starts with the client\'s first request.'),
  by: by.describe('What a client is. `user` is the canary\'s key, which a client can change at will unless the apps check it.')
})

export type RateLimit = z.output<typeof rateLimitSchema>
