import type { FastifyInstance, FastifyRequest } from 'fastify'
import { codeOf } from '../errors.js'
import { createBodyReader, noteRouteLimit } from './body-reader.js'
import type { BodyOptions, ExpressVersion } from './options.js'

// A pattern ranks below a name, so the app can still add its own parser for either type.
const parsedTypes = /^application\/(?:json|x-www-form-urlencoded)(?:;|$)/
const token = /[\w!#$%&'*+.^`|~-]+/.source
const mediaType = new RegExp(`^(${token}/${token})[ \\t]*(?=;|$)`)
const parameter = `${token}=(?:${token}|"(?:[^"\\\\]|\\\\.)*")[ \\t]*`
const wellFormedType = new RegExp(`${mediaType.source}(?:;[ \\t]*(?:${parameter})?)*$`)
// Fastify files the '*' parser under the empty string, and looks a pattern up by its text.
const catchAllKey = Object.assign(/^/, { toString: () => '' })
const methodsFastifySkips = new Set(['GET', 'HEAD', 'TRACE'])

export function addBodyParsing (app: FastifyInstance, express: ExpressVersion, options: BodyOptions): void {
  const readBody = createBodyReader(express, options)
  const malformedTypes = new WeakMap<FastifyRequest, string>()

  function restoreType (request: FastifyRequest): void {
    const type = malformedTypes.get(request)
    if (type !== undefined) request.raw.headers['content-type'] = type
  }

  removeBuiltInParser(app, 'application/json')
  removeBuiltInParser(app, 'text/plain')
  app.addContentTypeParser(parsedTypes, (request, payload, done) => {
    restoreType(request)
    readBody(request, payload, done)
  })
  if (!app.hasContentTypeParser(catchAllKey)) app.addContentTypeParser('*', leaveUnread)

  app.addHook('onRoute', noteRouteLimit)

  app.addHook('preParsing', (request, _reply, payload, done) => {
    const type = request.raw.headers['content-type']
    if (type === undefined) return done()
    if (!methodsFastifySkips.has(request.method)) {
      if (!wellFormedType.test(type)) {
        // Fastify would answer 415 before it asks any parser, so it is shown only the part that it can read.
        malformedTypes.set(request, type)
        request.raw.headers['content-type'] = mediaType.exec(type)?.[1]
      }
      return done()
    }
    readBody(request, payload, (error, body) => {
      request.body = body
      done(error)
    })
  })

  app.addHook('preValidation', (request, _reply, done) => {
    restoreType(request)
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
