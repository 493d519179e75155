import { CrossfadeError } from '../errors.js'

export type ExpressVersion = 4 | 5

export interface BodyOptions {
  /** The largest body after decompression, in bytes or as text such as `'1mb'`. Default: 100 kB. */
  limit?: number | string
  /** Whether `a[b]=1` in a form is nested. Default: true in Express 4, false in 5. */
  extended?: boolean
  /** False for an app without `express.urlencoded()`: forms are left unread. */
  urlencoded?: boolean
}

export interface ValidationOptions {
  /** False lets response schemas filter and convert fields, as in plain Fastify. */
  responses?: boolean
}

/** Every part is on unless it is `false`. */
export interface CompatOptions {
  /** The major version of the Express app that is being replaced. */
  express: ExpressVersion
  /** Letter case, a trailing slash, long or empty parameters, and escapes in the path. */
  routing?: boolean
  /** Nested query strings in Express 4, flat ones in 5. */
  query?: boolean
  /** `express.json()` and `express.urlencoded()`. */
  body?: boolean | BodyOptions
  /** The types and charsets that `res.send` and `res.json` choose. */
  contentType?: boolean
  /** Weak ETags and 304s. */
  etag?: boolean
  /** The automatic answer to OPTIONS. */
  options?: boolean
  /** The status, Location and body of `res.redirect`. */
  redirects?: boolean
  /** The default 404 and error pages. */
  errors?: boolean
  /** Schemas check bodies, and alter neither them nor responses. */
  validation?: boolean | ValidationOptions
}

const parts = ['routing', 'query', 'body', 'contentType', 'etag', 'options', 'redirects', 'errors', 'validation']

/** The type of each value, by its dotted name. */
const valueTypes = new Map([
  ...parts.map((part): [string, string[]] => [part, ['boolean']]),
  ['express', ['number']],
  ['body', ['boolean', 'object']],
  ['body.limit', ['number', 'string']],
  ['body.extended', ['boolean']],
  ['body.urlencoded', ['boolean']],
  ['validation', ['boolean', 'object']],
  ['validation.responses', ['boolean']]
])

/** Refuses what it does not know, since a misspelt `etags: false` would leave the part on. */
export function checkOptions (options: CompatOptions | undefined): void {
  if (options?.express !== 4 && options?.express !== 5) {
    throw new CrossfadeError(
      'CROSSFADE_COMPAT',
      `The compat option "express" must be the number 4 or 5, not ${JSON.stringify(options?.express)}.`,
      'Pass the major version of the app that you are porting, such as { express: 4 }.'
    )
  }
  checkValues(options, '')
}

function checkValues (values: object, prefix: string): void {
  for (const [key, value] of Object.entries(values)) {
    const name = prefix + key
    const types = valueTypes.get(name)
    if (types === undefined) {
      const known = [...valueTypes.keys()].join(', ')
      throw new CrossfadeError('CROSSFADE_COMPAT', `There is no compat option "${name}".`, `Use one of: ${known}.`)
    }
    if (value === undefined) continue
    if (value === null || !types.includes(typeof value)) {
      const what = `The compat option "${name}" cannot be ${JSON.stringify(value)}.`
      throw new CrossfadeError('CROSSFADE_COMPAT', what, `Give it a value of type ${types.join(' or ')}.`)
    }
    if (typeof value === 'object') checkValues(value, `${name}.`)
  }
}
