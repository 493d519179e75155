import { z } from 'zod'
import { CAUSE_CODES } from '../compare/causes/catalogue.js'
import { parsePattern } from '../routing/pattern.js'

const acceptance = z.strictObject({
  route: z.string().optional().describe('Only on this method and pattern.'),
  prefix: z.string().optional().describe('Only at and below this path.'),
  where: z.string().min(1).optional().describe('The place, as reports name it: `header etag`, `body $.items[*].rank`. `*` stands for any text.'),
  cause: z.enum(CAUSE_CODES).optional().describe('The cause\'s code, as reports name it.'),
  reason: z.string().trim().min(1).describe('Why the difference is acceptable. Required, and shown in reports.')
}).superRefine((entry, context) => {
  if (entry.where === undefined && entry.cause === undefined) context.addIssue('does not say what is accepted. Add `where` or `cause`.')
  if (entry.route !== undefined && entry.prefix !== undefined) context.addIssue('has both `route` and `prefix`. Keep one.')
  const pattern = entry.route === undefined && entry.prefix === undefined ? undefined : parsePattern(entry)
  if (pattern !== undefined && 'problem' in pattern) context.addIssue(`${pattern.problem}.`)
})

export const comparingSchema = z.strictObject({
  accept: z.array(acceptance).default([]).describe('Differences that the team accepts. They fail nothing, and never count as matches.'),
  mask: z.array(z.string().min(1)).default([]).describe('Further fields, headers and query keys whose values are masked, beside the usual names of secrets.')
})

export type Acceptance = z.output<typeof acceptance>
export type Comparing = z.output<typeof comparingSchema>
