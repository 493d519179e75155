import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { addBodyParsing } from './body.js'
import { addContentTypes } from './content-type.js'
import { addErrorPages } from './error-pages.js'
import { addEtags } from './etag.js'
import { checkOptions, type CompatOptions } from './options.js'
import { addOptionsMethod } from './options-method.js'
import { addRedirects } from './redirects.js'
import { addRouting } from './routing.js'
import { checkServerOptions } from './server-options.js'
import { addValidation } from './validation.js'

async function compat (app: FastifyInstance, options: CompatOptions): Promise<void> {
  checkOptions(options)
  checkServerOptions(app, options)
  const { express, body, validation } = options

  // Hooks run in this order: an error page or a serialised body must exist before its ETag is decided.
  if (options.errors !== false) addErrorPages(app)
  if (options.contentType !== false) addContentTypes(app)
  if (options.etag !== false) addEtags(app, express)
  if (options.redirects !== false) addRedirects(app, express)
  if (options.routing !== false) addRouting(app, express)
  if (options.options !== false) addOptionsMethod(app, options)
  if (body !== false) addBodyParsing(app, express, typeof body === 'object' ? body : {})
  if (validation !== false) addValidation(app, typeof validation === 'object' ? validation : {})
}

/** Makes Fastify answer as Express does. Not encapsulated: await it before other plugins and routes. */
export const compatPlugin = fastifyPlugin(compat, { name: 'crossfade-compat', fastify: '5.x' })
