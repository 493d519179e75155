import type { FastifyInstance, FastifyRequest } from 'fastify'
import { codeOf } from '../errors.js'
import { createBodyReader } from './body-reader.js'
import type { BodyOptions, ExpressVersion } from './options.js'

// A pattern ranks below a name, so the app can still add its own parser for either type.
const parsedTypes = /^application\/(?:json|x-www-form-urlencoded)(?:;|$)/
const wellFormedType = /^\s*[\w!#$%&'*+.^`|~-]+\/[\w!#$%&'*+.^`|~-]+\s*(?:;|$)/
const methodsFastifySkips = new Set(['GET', 'HEAD', 'TRACE'])

export function addBodyParsing (app: FastifyInstance, express: ExpressVersion, options: BodyOptions): void {
  const readBody = createBodyReader(express, options, app.initialConfig.bodyLimit)
  const malformedTypes = new WeakMap<FastifyRequest, string>()

  removeBuiltInParser(app, 'application/json')
  removeBuiltInParser(app, 'text/plain')
  app.addContentTypeParser(parsedTypes, readBody)
  if (!app.hasContentTypeParser('*')) app.addContentTypeParser('*', leaveUnread)

  app.addHook('preParsing', (request, _reply, payload, done) => {
    const type = request.raw.headers['content-type']
    if (type === undefined) return done()
    if (!wellFormedType.test(type)) {
      // Fastify would answer 415 before it asks any parser.
      malformedTypes.set(request, type)
      delete request.raw.headers['content-type']
      return done()
    }
    if (!methodsFastifySkips.has(request.method)) return done()
    readBody(request, payload, (error, body) => {
      request.body = body
      done(error)
    })
  })

  app.addHook('preValidation', (request, _reply, done) => {
    const type = malformedTypes.get(request)
    if (type !== undefined) request.raw.headers['content-type'] = type
    if (express === 4 && request.body === undefined) request.body = {}
    done()
  })
}

function leaveUnread (_request: FastifyRequest, _payload: unknown, done: (error: null) => void): void {
  done(null)
}

/** Fastify lets only its own parsers be overwritten, which tells them from one that the app added. */
function removeBuiltInParser (app: FastifyInstance, type: string): void {
  try {
    app.addContentTypeParser(type, leaveUnread)
    app.removeContentTypeParser(type)
  } catch (error) {
    if (codeOf(error) !== 'FST_ERR_CTP_ALREADY_PRESENT') throw error
  }
}
