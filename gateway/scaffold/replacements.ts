import type { Middleware } from '../inventory/types.js'

/** Each entry is what replaces a middleware, then the packages and function names by which it is known. */
const REPLACEMENTS = [
  ['Fastify\'s own JSON parser', 'jsonParser'],
  ['@fastify/formbody', 'urlencodedParser'],
  ['a content type parser', 'body-parser', 'textParser', 'rawParser'],
  ['@fastify/cors', 'cors', 'corsMiddleware'],
  ['@fastify/helmet', 'helmet', 'helmetMiddleware'],
  ['@fastify/compress', 'compression'],
  ['@fastify/cookie', 'cookie-parser', 'cookieParser'],
  ['@fastify/session', 'express-session'],
  ['@fastify/secure-session', 'cookie-session'],
  ['@fastify/multipart', 'multer', 'multerMiddleware', 'express-fileupload'],
  ['@fastify/rate-limit', 'express-rate-limit'],
  ['@fastify/static', 'serve-static', 'serveStatic'],
  ['@fastify/passport', 'passport'],
  ['@fastify/jwt', 'express-jwt'],
  ['@fastify/basic-auth', 'express-basic-auth'],
  ['@fastify/csrf-protection', 'csurf', 'csrf-csrf'],
  ['@fastify/flash', 'connect-flash'],
  ['@fastify/http-proxy', 'http-proxy-middleware', 'express-http-proxy'],
  ['@fastify/swagger-ui', 'swagger-ui-express'],
  ['the route\'s schema', 'express-validator', 'celebrate'],
  ['Fastify\'s `logger` option', 'morgan', 'pino-http', 'express-winston'],
  ['Fastify\'s `rewriteUrl` option', 'express-urlrewrite']
]

export function replacementFor (middleware: Middleware): string {
  const find = (key: string | undefined): string | undefined => REPLACEMENTS.find(([, ...keys]) => keys.includes(key ?? ''))?.[0]
  // The app's own function may share a name with a package's.
  if (middleware.package === undefined && middleware.source !== undefined) return 'an onRequest or preHandler hook'
  return find(middleware.name) ?? find(middleware.package) ?? 'a hook, or @fastify/express until there is one'
}
