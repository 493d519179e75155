import { IncomingMessage } from 'node:http'
import { createRequire } from 'node:module'
import { Readable } from 'node:stream'
import type BodyParser from 'body-parser'
import type { FastifyRequest, RouteOptions } from 'fastify'
import { CrossfadeError, messageOf } from '../errors.js'
import type { BodyOptions, ExpressVersion } from './options.js'

type Payload = Readable & { receivedEncodedLength?: number }
type Message = IncomingMessage & { body?: unknown }
type Middleware = (message: Message, response: unknown, next: (error?: Error) => void) => void
type BodyReader = (request: FastifyRequest, payload: Payload, done: (error: Error | null, body?: unknown) => void) => void

const require = createRequire(import.meta.url)
const routeLimit = Symbol('routeLimit')

/** At request time, Fastify does not tell a route's own bodyLimit from the server's. */
export function noteRouteLimit (route: RouteOptions): void {
  if (route.bodyLimit !== undefined) route.config = Object.assign({}, route.config, { [routeLimit]: route.bodyLimit })
}

/** Reads a body with the major version of body-parser that this version of Express ships. */
export function createBodyReader (express: ExpressVersion, options: BodyOptions): BodyReader {
  const parsersByLimit = new Map<number | undefined, Middleware>([[undefined, createParser(express, options)]])

  return (request, payload, done) => {
    // A route's own bodyLimit stands for a parser that Express mounted on that route alone.
    const limit = (request.routeOptions.config as { [routeLimit]?: number })[routeLimit]
    let parse = parsersByLimit.get(limit)
    if (parse === undefined) {
      parse = createParser(express, { ...options, limit })
      parsersByLimit.set(limit, parse)
    }
    const message: Message = payload instanceof IncomingMessage ? payload : asMessage(request, payload)
    parse(message, undefined, (error) => done(error ?? null, message.body))
  }
}

function createParser (express: ExpressVersion, options: BodyOptions): Middleware {
  const { limit, extended = express === 4, urlencoded = true } = options
  const bodyParser: typeof BodyParser = require(express === 4 ? 'body-parser' : 'body-parser2')
  try {
    const json = bodyParser.json({ limit }) as Middleware
    if (!urlencoded) return json
    const form = bodyParser.urlencoded({ limit, extended }) as Middleware
    return (message, response, next) => {
      const isForm = /^\s*application\/x-www-form-urlencoded/i.test(message.headers['content-type'] ?? '')
      const parse = isForm ? form : json
      parse(message, response, next)
    }
  } catch (cause) {
    const what = `The compat option "body" is not valid: ${messageOf(cause)}.`
    throw new CrossfadeError('CROSSFADE_COMPAT', what, "Give the limit in bytes, or as text such as '1mb'.", { cause })
  }
}

/** Dresses up a stream from `inject`, HTTP/2 or a preParsing hook as the request that body-parser expects. */
function asMessage (request: FastifyRequest, payload: Payload): Message {
  const headers = { ...request.headers }
  const isHttp2Body = request.raw.httpVersionMajor === 2 && !['GET', 'HEAD'].includes(request.method)
  if (headers['content-length'] !== undefined || isHttp2Body) {
    // A hook may have changed the length. The limit still applies to the bytes that are read.
    delete headers['content-length']
    headers['transfer-encoding'] = 'chunked'
  }
  // By Fastify's convention, a hook that has decompressed the body sets this property.
  if (payload.receivedEncodedLength !== undefined) delete headers['content-encoding']

  // Not a duplex stream: after an error, body-parser would wait for its writable side to finish.
  const stream = Readable.from(payload, { objectMode: false })
  // body-parser listens only while it reads, and an error that nobody hears ends the process.
  stream.on('error', () => {})
  return Object.assign(stream, { headers }) as unknown as Message
}
