import { z } from 'zod'
import { rateLimitSchema } from './rate-limit.js'
import { autopilotSchema } from './rollout.js'
import { duration, fieldName } from './values.js'

export const STAGES = ['legacy', 'shadow', 'canary', 'migrated'] as const
export type Stage = typeof STAGES[number]

const wanted = z.union([z.string(), z.number(), z.boolean()], 'must be one value to compare with.').transform(String)

const lowerCaseKeys = (record: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name.toLowerCase(), value]))

const when = z.strictObject({
  headers: z.record(fieldName, wanted).transform(lowerCaseKeys).optional().describe('Request headers that must have exactly these values.'),
  query: z.record(z.string().min(1), wanted).optional().describe('Query keys that must have exactly these values.'),
  host: z.string().regex(/^([\w.-]+|\[[\da-fA-F:]+\])(:\d+)?$/, 'must be one host name, such as api.example.com, with no scheme or wildcard.').toLowerCase()
    .optional().describe('The host that the client asked for. The port counts only if it is given here.')
})

const NOT_A_DATE = 'must be a date such as 2027-01-31, or a time with its zone such as 2027-01-31T12:00:00Z.'

// A time without a zone would mean something else on each machine.
const date = z.union([z.iso.date(NOT_A_DATE), z.iso.datetime({ offset: true, error: NOT_A_DATE })], NOT_A_DATE).transform((text) => new Date(text))

const deprecation = z.strictObject({
  since: date.describe('When the route was, or will be, deprecated. Sent as `Deprecation` (RFC 9745).'),
  sunset: date.optional().describe('When it may stop answering. Sent as `Sunset` (RFC 8594).'),
  successor: z.string().regex(/^[\w\-.~:/?#[\]@!$&'()*+,;=%]+$/, 'must be a URL or a path, with other characters escaped as %XX.').optional()
    .describe('What replaces it. Sent as a `successor-version` link.')
}).refine(({ since, sunset }) => !(sunset !== undefined && sunset < since), { path: ['sunset'], message: 'is before `since`. Give it the later date.' })

export const ruleSchema = z.strictObject({
  name: z.string().min(1).max(200).regex(/^[^\x00-\x1f\x7f]*$/, 'must be one line of text.').optional() // eslint-disable-line no-control-regex
    .describe('What commands and logs call the rule. Default: its `prefix` or `route` text.'),
  prefix: z.string().optional().describe('Covers this path and all below it, by whole segments, for every method.'),
  route: z.string().optional().describe('Covers one method and pattern, such as `GET /users/:id`.'),
  when: when.optional(),
  stage: z.enum(STAGES).optional().describe('Who answers: Express (`legacy`, `shadow`), both (`canary`) or Fastify (`migrated`).'),
  percent: z.number().min(0).max(100).optional().describe('The share of users that a canary sends to Fastify.'),
  autopilot: z.union([z.boolean(), autopilotSchema.partial()], 'must be true, false, or a map of autopilot settings.').default(false)
    .describe('Walk from shadow to migrated on evidence. A map turns it on with its own values for keys of `rollout.autopilot`.'),
  guard: z.boolean().default(true).describe('Roll the rule back when Fastify does harm.'),
  shadow: z.boolean().default(true).describe('Copy requests in the shadow stage. Turn it off where even a GET has an effect.'),
  sample: z.number().min(0).max(1).default(1).describe('The fraction of requests that the shadow stage copies.'),
  readOnly: z.union([z.boolean(), z.array(z.string())], 'must be true, false, or a list of routes.').default(false)
    .describe('Declares that the `route`, or the listed routes under a `prefix`, change nothing, as a search by POST does. They may then run more than once.'),
  graphql: z.boolean().default(false).describe('The rule covers a GraphQL endpoint: copy its queries, by GET or POST, and never its mutations.'),
  to: z.string().optional().describe('In place of `stage`: the upstream that always answers.'),
  stripPrefix: z.boolean().default(false).describe('With `to`: remove the prefix from the path, and name it in X-Forwarded-Prefix.'),
  fallback: z.boolean().default(true).describe('Let Express answer when Fastify cannot be reached. Turn it off once Express no longer has the route.'),
  rateLimit: z.union([z.boolean().refine((on) => !on, 'needs a `max`, as in `{ max: 100 }`.').transform(() => false as const), rateLimitSchema], 'must be false, or a map with `max`.').optional()
    .describe('A limit of its own, with the keys of `rateLimit`, in place of the global one. `false` lifts it.'),
  deprecation: deprecation.optional(),
  timeouts: z.strictObject({
    response: duration.optional().describe('Replaces the upstream\'s and `timeouts.response`.'),
    idle: duration.optional().describe('Replaces the upstream\'s and `timeouts.idle`.')
  }).optional()
}).transform((rule) => ({ ...rule, name: rule.name ?? rule.prefix ?? rule.route ?? '' }))

export type Rule = z.output<typeof ruleSchema>
