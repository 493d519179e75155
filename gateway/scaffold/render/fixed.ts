import { type Json, objectOf } from '../../openapi/data.js'
import { block, comment, importLine, propertyName, source, specifier } from './code.js'
import type { Fixed } from './contracts.js'

export const INDEX_HEADING = '// `crossfade scaffold` adds a line here for each new file.'

export function renderApp (fixed: Fixed): string {
  return `import Fastify, { type FastifyInstance, type FastifyPluginAsync, type FastifyServerOptions } from 'fastify'
import * as routes from ${specifier(fixed.app, fixed.routes)}
import * as schemas from ${specifier(fixed.app, fixed.schemas)}

export function buildApp (options: FastifyServerOptions = {}): FastifyInstance {
  const app = Fastify({
    // Validate as the document means it: refuse a field that it forbids, and never remove one.
    ajv: { customOptions: { removeAdditional: false, ownProperties: true, strictTypes: false } },
    routerOptions: { maxParamLength: 2048 },
    ...options
  })
  for (const schema of Object.values(schemas)) app.addSchema(schema)
  for (const plugin of Object.values<FastifyPluginAsync>(routes)) app.register(plugin)
  return app
}

export default buildApp
`
}

function describeScheme ({ type, scheme, name, in: place }: Json): string {
  return type === 'apiKey' ? `An API key, in the ${String(place)} ${String(name)}.` : type === 'http' ? `HTTP ${String(scheme)}.` : `Of type ${String(type)}.`
}

export function renderSecurity (schemes: Json, fixed: Fixed): string {
  const checks = Object.entries(schemes).map(([name, scheme]) => `${comment([describeScheme(objectOf(scheme))])}${propertyName(name)}: undefined`)
  return source(`import type { FastifyRequest } from 'fastify'
${importLine(['httpError'], fixed.security, fixed.http)}
/** Whether the request carries valid credentials with these scopes. */
type Check = (request: FastifyRequest, scopes: string[]) => boolean | Promise<boolean>

/** Write a check for each scheme. Until then it lets nobody in. */
const checks: Record<string, Check | undefined> = ${block(checks, ',\n')}

function checkFor (scheme: string): Check | undefined {
  return Object.hasOwn(checks, scheme) ? checks[scheme] : undefined
}

async function meets (request: FastifyRequest, requirement: Record<string, string[]>): Promise<boolean> {
  for (const [scheme, scopes] of Object.entries(requirement)) {
    if (await checkFor(scheme)?.(request, scopes) !== true) return false
  }
  return true
}

/** Lets a request through if it meets every scheme of any one alternative. */
export function authorize (alternatives: Array<Record<string, string[]>>) {
  return async (request: FastifyRequest): Promise<void> => {
    for (const requirement of alternatives) {
      if (await meets(request, requirement)) return
    }
    if (alternatives.some((requirement) => Object.keys(requirement).every(checkFor))) throw httpError(401, 'Unauthorized')
    throw httpError(501, \`The security check for \${alternatives.flatMap(Object.keys).join(', ')} is not implemented\`)
  }
}`)
}

export const HTTP_HELPERS = `import type { FastifyInstance, FastifyRequest } from 'fastify'

type Hook = (request: FastifyRequest) => Promise<void>

export function httpError (statusCode: number, message: string): Error {
  return Object.assign(new Error(message), { statusCode })
}

export function notImplemented (request: FastifyRequest): Error {
  return httpError(501, \`\${request.method} \${request.routeOptions.url} is not implemented\`)
}

/** For responses where Fastify's compiled serializer would drop or alter fields. */
export function plainJson (): (data: unknown) => string {
  return (data) => JSON.stringify(data)
}

function parseForm (text: string): Record<string, string | string[]> {
  const fields: Record<string, string | string[]> = Object.create(null)
  new URLSearchParams(text).forEach((value, name) => {
    const earlier = fields[name]
    if (Array.isArray(earlier)) earlier.push(value)
    else fields[name] = earlier === undefined ? value : [earlier, value]
  })
  return fields
}

/** Parses JSON and forms, and hands over any other type as a Buffer. A parser that the app already has stays. */
export function addParsers (app: FastifyInstance, mediaTypes: string[]): void {
  for (const type of mediaTypes) {
    if (app.hasContentTypeParser(type)) continue
    if (/[/+]json$/.test(type) && !type.includes('*')) {
      app.addContentTypeParser(type, { parseAs: 'string' }, app.getDefaultJsonParser('error', 'error'))
    } else if (type === 'application/x-www-form-urlencoded') {
      app.addContentTypeParser(type, { parseAs: 'string' }, (_request, text, done) => done(null, parseForm(String(text))))
    } else {
      const matcher = type === '*/*' ? '*' : type.includes('*') ? patternOf(type) : type
      app.addContentTypeParser(matcher, { parseAs: 'buffer' }, (_request, bytes, done) => done(null, bytes))
    }
  }
}

function patternOf (mediaType: string): RegExp {
  return new RegExp(\`^\${mediaType.replace(/[.+]/g, '\\\\$&').replace(/\\*/g, '[^/;]+')}(;|$)\`)
}

/** Fastify validates only the media types that have a schema, so any other must be turned away. */
export function consumes (mediaTypes: string[], { required }: { required: boolean }): Hook {
  const patterns = mediaTypes.map(patternOf)
  return async (request) => {
    const type = request.headers['content-type']?.replace(/;.*/, '').trim().toLowerCase()
    if (type === undefined) {
      if (required) throw httpError(400, 'A body with a Content-Type is required')
    } else if (!patterns.some((pattern) => pattern.test(type))) {
      throw httpError(415, \`The body must be one of \${mediaTypes.join(', ')}\`)
    }
  }
}

/** Turns \`a,b\` into a list before it is validated, given each parameter's separator. */
export function splitLists (lists: { params?: object, query?: object, headers?: object }): Hook {
  return async (request) => {
    for (const part of ['params', 'query', 'headers'] as const) {
      const values = request[part] as Record<string, unknown>
      for (const [name, separator] of Object.entries(lists[part] ?? {})) {
        const value = values[name]
        if (typeof value === 'string') values[name] = value === '' ? [] : value.split(separator).map((item) => item.trim())
      }
    }
  }
}
`
