import type { FastifyInstance, FastifyRequest, HTTPMethods } from 'fastify'
import type { ExpressVersion } from './options.js'

type Params = Record<string, string | undefined>

export const expressMatching = {
  caseSensitive: false,
  ignoreTrailingSlash: true,
  // Node's limit on the size of headers still bounds the URL.
  maxParamLength: Number.MAX_SAFE_INTEGER
}

// Escapes of characters that a route may spell out, and of the two whose lower case holds an ASCII letter.
const misleadingEscape = /%(?:2[178ade]|3\d|[46][1-9a-f]|[57][\da]|5f|7e|c4%b0|e2%84%aa)/i

export function pathOf (url: string): string {
  const end = url.search(/[?#]/)
  return end === -1 ? url : url.slice(0, end)
}

/**
 * Express matches the raw path and then decodes the parameters. Fastify decodes first.
 * Where the order matters, escaping each `%` makes Fastify's router see the raw path too.
 */
export function urlForRouter (url: string): string {
  if (!url.includes('%')) return url
  const path = pathOf(url)
  if (decodes(path) && !misleadingEscape.test(path)) return url
  return path.replaceAll('%', '%25') + url.slice(path.length)
}

/** Fastify lets `/users//posts` match `/users/:id/posts`, and `//` match `/` as only Express 5 does. */
export function matchesOnlyInFastify (url: string, params: Params, express: ExpressVersion): boolean {
  return hasEmptyParam(params) || (express === 4 && pathOf(url) === '//' && !('*' in params))
}

function hasEmptyParam (params: Params): boolean {
  for (const name in params) {
    if (params[name] === '' && name !== '*') return true
  }
  return false
}

export function addRouting (app: FastifyInstance, express: ExpressVersion): void {
  const badParams = new WeakMap<FastifyRequest, Error>()

  app.addHook('onRequest', (request, _reply, done) => {
    const { url, originalUrl } = request
    if (url === originalUrl || url !== urlForRouter(originalUrl)) return done()
    request.raw.url = originalUrl
    const error = decodeParams(paramsOf(request, url))
    if (error !== undefined) badParams.set(request, error)
    done()
  })

  // Refusals wait for the app's onRequest hooks, so that they carry its CORS and security headers.
  app.addHook('preParsing', (request, reply, _payload, done) => {
    if (!request.is404 && matchesOnlyInFastify(request.url, request.params as Params, express)) return reply.callNotFound()
    done(badParams.get(request))
  })
}

/** Express refuses a bad parameter as soon as a path matches, whatever the route's method. */
function paramsOf (request: FastifyRequest, url: string): Params {
  if (!request.is404) return request.params as Params
  for (const method of request.server.supportedMethods) {
    const params = request.server.findRoute({ method: method as HTTPMethods, url })?.params
    if (params !== undefined && !hasEmptyParam(params)) return params
  }
  return {}
}

function decodeParams (params: Params): Error | undefined {
  for (const [name, value] of Object.entries(params)) {
    if (value === undefined) continue
    if (!decodes(value)) {
      return Object.assign(new URIError(`Failed to decode param '${value}'`), { status: 400, statusCode: 400 })
    }
    params[name] = decodeURIComponent(value)
  }
  return undefined
}

function decodes (text: string): boolean {
  try {
    decodeURIComponent(text)
    return true
  } catch {
    return false
  }
}
