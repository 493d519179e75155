import { METHODS } from 'node:http'
import { z } from 'zod'
import { suggest } from '../../suggest.js'
import type { Place } from '../case.js'
import { keysOf } from './json-path.js'
import { TOKEN } from './request.js'

const LINK = /^(\/|\{\{|https?:\/\/)/i
const LINK_HELP = 'must be a path that starts with `/`, as in `GET /users`.'

function methodProblem (method: string): string | undefined {
  return METHODS.includes(method) ? undefined : `does not name an HTTP method. ${suggest(method, ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'])}`
}

const line = z.string().trim().transform((text, context) => {
  const [, word = 'GET', url = ''] = /^(?:([a-z-]+)\s+)?(.*)$/is.exec(text)!
  const method = word.toUpperCase()
  const message = methodProblem(method) ?? (LINK.test(url) ? undefined : LINK_HELP)
  if (message !== undefined) context.addIssue({ code: 'custom', message })
  return { method, url: url.replace(/ HTTP\/[\d.]+$/, '') }
})

function placeOf (text: string): Place | undefined {
  const [, kind, rest = ''] = /^(header|cookie|pattern)\s+(.+)$/s.exec(text) ?? []
  if (kind === 'header') return { from: 'header', header: rest.toLowerCase() }
  if (kind === 'cookie') return { from: 'cookie', cookie: rest }
  if (kind === 'pattern') return isPattern(rest) ? { from: 'pattern', pattern: rest } : undefined
  if (/^\$\.\.[^.[\s]+$/.test(text)) return { from: 'key', key: text.slice(3) }
  const path = keysOf(text.startsWith('$') ? text.slice(1) : `.${text}`)
  return path === undefined ? undefined : { from: 'json', path }
}

function isPattern (text: string): boolean {
  try {
    return new RegExp(text).source !== ''
  } catch {
    return false
  }
}

const place = z.string().trim().transform((text, context) => {
  const found = placeOf(text)
  if (found === undefined) context.addIssue({ code: 'custom', message: 'must be like `$.user.token`, `$..token`, `header location`, `cookie sid` or `pattern value="(\\w+)"`.' })
  return found ?? z.NEVER
})

const scalar = z.union([z.string(), z.number(), z.boolean(), z.bigint()], 'must be text. Put a value that starts with `{{` in quotes.').transform(String)
const link = z.string().trim().regex(LINK, LINK_HELP)

const fields = z.strictObject({
  name: scalar.optional(),
  request: line.optional(),
  method: z.string().trim().toUpperCase().refine((method) => methodProblem(method) === undefined, { error: ({ input }) => methodProblem(String(input)) }).optional(),
  url: link.optional(),
  path: link.optional(),
  headers: z.record(z.string().regex(TOKEN, 'is not a header name.'), scalar).optional(),
  json: z.unknown().optional(),
  form: z.record(z.string(), z.union([scalar, z.array(scalar)], 'must be text or a list of texts.')).optional(),
  body: z.union([z.string(), z.instanceof(Uint8Array), z.record(z.string(), z.unknown()), z.array(z.unknown())], 'must be text, a map or a list.').optional(),
  status: z.union([z.int(), z.string().regex(/^\d+$/).transform(Number)], 'must be a status such as 200.').pipe(z.number().min(100).max(599)).optional(),
  capture: z.record(z.string().regex(/^[\w.-]+$/, 'must be a name of letters, digits, `_`, `.` and `-`.'), place).optional()
})

export const stepSchema = fields.superRefine((step, context) => {
  const refuse = (message: string): void => context.addIssue({ code: 'custom', message })
  const given = (...keys: Array<keyof typeof step>): number => keys.filter((key) => step[key] !== undefined).length
  if (given('request', 'url', 'path') !== 1) refuse('needs exactly one of `request`, `url` and `path`, as in `request: GET /users`.')
  if (given('request', 'method') > 1) refuse('has both `request` and `method`. Write the method in `request`, as in `POST /users`.')
  if (given('json', 'form', 'body') > 1) refuse('may have only one of `json`, `form` and `body`.')
})

export const lineSchema = line.transform((request) => ({ request }))
export const flowSchema = z.strictObject({ name: scalar.optional(), steps: z.array(z.unknown()).min(1) })
export const fileSchema = z.strictObject({
  version: z.literal(1, 'is not a version that this Crossfade reads. Use 1, or upgrade Crossfade.').optional(),
  cases: z.array(z.unknown()).min(1)
})

export type StepFields = z.output<typeof stepSchema>
type StepInput = string | z.input<typeof stepSchema>

/** One entry of a case file: `GET /users`, a request with its details, or steps that run in order. */
export type CaseInput = StepInput | { name?: string, steps: readonly StepInput[] }
