export interface Cause {
  cause: string
  fix: string
  /** `route`: each route needs its own fix, so each is its own finding. Otherwise one setting fixes them all. */
  per?: 'route' | 'place'
}

const compat = (part: string): string => `register crossfade-gateway/compat (its \`${part}\` part)`
const Compat = (part: string): string => `R${compat(part).slice(1)}`

/** Every cause that can be named, gravest first. The codes are public: configs accept differences by them. */
export const CAUSES = {
  'lost-guard': { per: 'route', cause: 'Lost guard: Express refuses this request and Fastify lets it in. An auth middleware, often one added with app.use on a parent router, was left behind.', fix: 'Add the check to the route\'s plugin: app.addHook(\'onRequest\', authenticate).' },
  'body-hang': { cause: 'Fastify never answers a request with a body. An Express body parser, run through @fastify/express, has read the stream that Fastify is waiting for.', fix: 'Remove express.json() and its kin from that scope; Fastify parses bodies itself.' },
  'no-answer': { per: 'route', cause: 'Express answers, and Fastify hangs or drops the connection.', fix: 'Return a value from the handler or call reply.send(), and make each hook async or call done().' },
  'session-not-shared': { cause: 'Fastify does not recognise a session cookie made by express-session.', fix: 'Give @fastify/session the same cookieName, secret and store, and cookiePrefix: \'s:\'.' },
  'credentials-refused': { per: 'route', cause: 'Fastify refuses a request that Express lets in.', fix: 'Use the same secret and token checks in both apps, and keep the auth hook in a plugin apart from public routes.' },
  'route-missing': { per: 'route', cause: 'Fastify answers 404 where Express has a route.', fix: 'Port the route, check its plugin\'s prefix, or keep its rule at stage: legacy.' },
  'not-written': { per: 'route', cause: 'The Fastify route is still a stub that answers 501.', fix: 'Write its handler.' },
  'handler-error': { per: 'route', cause: 'The Fastify handler fails with a server error where Express succeeds.', fix: 'Read Fastify\'s log for this request; a missing decorator or req.body, and a response schema with `required`, are usual.' },
  'trailing-slash': { cause: 'Express ignores a trailing slash, and Fastify does not.', fix: 'Fastify({ routerOptions: { ignoreTrailingSlash: true } }).' },
  'letter-case': { cause: 'Express ignores letter case in paths, and Fastify does not.', fix: 'Fastify({ routerOptions: { caseSensitive: false } }).' },
  'strict-slash': { cause: 'This Express app tells a path with a trailing slash from one without, and Fastify answers both.', fix: 'For Express\'s `strict routing`, Fastify({ routerOptions: { ignoreTrailingSlash: false } }), and prefixTrailingSlash: \'no-slash\' on a plugin\'s `/` route. If the slash matched an empty parameter, answer that with reply.callNotFound().' },
  'strict-case': { cause: 'This Express app minds letter case in paths (`case sensitive routing`), and Fastify does not.', fix: 'Fastify({ routerOptions: { caseSensitive: true } }).' },
  'route-extra': { per: 'route', cause: 'Fastify answers a request for which Express has no route.', fix: 'Remove the route, or narrow its wildcard or parameter to what Express matches. If it is new on purpose, accept it in the config.' },
  'long-parameter': { cause: 'Fastify refuses a path parameter longer than 100 characters.', fix: 'Fastify({ routerOptions: { maxParamLength: 16384 } }).' },
  'bad-escape': { cause: 'A broken percent escape in the path gets Fastify\'s own error.', fix: `${Compat('routing')}, with compatServerOptions.` },
  'head-missing': { cause: 'Express answers HEAD for every GET route, and this Fastify app does not.', fix: 'Fastify({ exposeHeadRoutes: true }).' },
  options: { cause: 'Express answers OPTIONS by itself with an Allow header, and Fastify does not.', fix: `${Compat('options')}.` },
  'options-guarded': { cause: 'Express\'s auth middleware refuses OPTIONS too. On Fastify, a hook in the route\'s plugin does not run for OPTIONS, or there is no such hook.', fix: 'Check credentials for these paths in an onRequest hook on the root instance, or accept the difference in the config.' },
  'cors-methods': { cause: 'The CORS preflight allows other methods: @fastify/cors allows only GET, HEAD and POST by default.', fix: 'app.register(cors, { methods: \'GET,HEAD,PUT,PATCH,POST,DELETE\' }).' },
  'cors-plain-options': { cause: '@fastify/cors refuses an OPTIONS request that is no preflight, and Express\'s cors answers it.', fix: 'app.register(cors, { strictPreflight: false }).' },
  cors: { cause: 'The CORS answers differ, so browsers will treat the two apps differently.', fix: 'Register @fastify/cors with the origin, credentials and headers that Express\'s cors has.' },
  'nested-query': { cause: 'The query string is parsed differently: Express 4 reads brackets as nested objects and arrays, and Fastify keeps keys flat.', fix: 'Fastify({ routerOptions: { querystringParser: (text) => qs.parse(text) } }) for Express 4; the default for Express 5.' },
  'empty-body': { cause: 'A request with an empty body runs the Express handler, while Fastify refuses an empty JSON body or leaves request.body undefined.', fix: `${Compat('body')}.` },
  'form-body': { cause: 'Express takes a form body, and Fastify has no parser for that content type or reads it differently.', fix: `Register @fastify/formbody (with parser: qs.parse for extended forms), or ${compat('body')}.` },
  'multipart-body': { cause: 'Express takes a multipart upload, and Fastify has no parser for that content type.', fix: 'Register @fastify/multipart in place of multer.' },
  'unknown-content-type': { cause: 'Express runs the handler for a content type that it does not parse; Fastify answers 415, or parses text/plain.', fix: `${Compat('body')}.` },
  'broken-json': { cause: 'A body that is not valid JSON gets Fastify\'s error format, not the app\'s.', fix: `Answer as Express does in app.setErrorHandler (error.code FST_ERR_CTP_INVALID_JSON_BODY), or ${compat('body')}.` },
  'json-rules': { cause: 'The JSON parsers take different bodies: Express only objects and arrays, but also compressed ones, other charsets and `__proto__` keys.', fix: `${Compat('body')}.` },
  'body-limit': { cause: 'The body size limits or their errors differ: 100 kB by default on Express, 1 MiB on Fastify.', fix: `Fastify({ bodyLimit: 102400 }), or the limit that express.json() has; for the error too, ${compat('body')}.` },
  'body-coerced': { cause: 'Fastify\'s validator coerced a value in the body: null becomes 0, "" or false, and "1" becomes 1.', fix: `Fastify({ ajv: { customOptions: { coerceTypes: false } } }), allowing null in the schema where Express does; or ${compat('validation')}.` },
  'body-stripped': { cause: 'An unknown field of the request body is kept by Express, and removed by Fastify\'s closed schema.', fix: 'Drop additionalProperties: false from the body schema, and from the response schema if it echoes the field.' },
  'validation-looser': { per: 'route', cause: 'Express rejects this input and Fastify takes it: a check was not ported, or the schema coerces or strips the value.', fix: 'Add the check to the route\'s schema, and set ajv.customOptions { coerceTypes: false, removeAdditional: false }.' },
  'validation-stricter': { per: 'route', cause: 'Fastify\'s schema rejects input that Express takes.', fix: 'Loosen the route\'s schema to what clients really send.' },
  'validation-format': { cause: 'Invalid input gets Fastify\'s validation error, not the app\'s status and format.', fix: 'In app.setErrorHandler, answer error.validation as the Express app does.' },
  'not-found-page': { cause: 'An unknown path gets Fastify\'s JSON 404, not the page that Express sends.', fix: `Port the 404 middleware to app.setNotFoundHandler, or for Express's default page ${compat('errors')}.` },
  'error-format': { cause: 'An error gets Fastify\'s default JSON, which shows the internal message, not the app\'s error response.', fix: `Port the error middleware to app.setErrorHandler, or for Express's default page ${compat('errors')}.` },
  'rate-limit': { cause: 'One app rate-limits this request and the other does not.', fix: 'Give @fastify/rate-limit the same max and timeWindow, or lift both limits for the run.' },
  'rate-limit-reset': { cause: 'The rate limit\'s reset header is epoch seconds on Express, and seconds left on Fastify.', fix: 'In an onSend hook, add Math.ceil(Date.now() / 1000) to x-ratelimit-reset.' },
  'rate-limit-headers': { cause: 'The rate-limit headers differ.', fix: 'Register @fastify/rate-limit with the same max; enableDraftSpec: true gives the RateLimit-* names.' },
  etag: { cause: 'Express sends a weak ETag and answers If-None-Match with 304; Fastify sends none, or another.', fix: `${Compat('etag')}, which makes the same ETags.` },
  'redirect-status': { per: 'route', cause: 'The redirect has another status.', fix: 'Pass Express\'s status: reply.redirect(url, status).' },
  'redirect-body': { cause: 'Express sends a short body with a redirect and escapes its Location; Fastify does neither.', fix: `${Compat('redirects')}.` },
  status: { per: 'route', cause: 'The handlers answer with different statuses.', fix: 'Set Express\'s status with reply.code(status).' },
  'html-string': { cause: 'Express sends a string as text/html, and Fastify as text/plain.', fix: `reply.type('text/html; charset=utf-8'), or ${compat('contentType')}.` },
  charset: { cause: 'The content type has another charset: Express adds utf-8 to text types by itself.', fix: `Name it, as in reply.type('text/csv; charset=utf-8'), or ${compat('contentType')}.` },
  'content-type': { per: 'route', cause: 'The response has another content type.', fix: 'Set Express\'s with reply.type(type).' },
  'cookie-max-age': { cause: 'The cookie lives 1,000 times longer: maxAge is milliseconds in Express and seconds in Fastify.', fix: 'Divide maxAge by 1000 in reply.setCookie.' },
  'cookie-missing': { per: 'place', cause: 'Only one of the apps sets this cookie.', fix: 'Set the same cookies under the same names, with @fastify/cookie\'s reply.setCookie.' },
  'cookie-value': { per: 'place', cause: 'The cookie\'s value has another form. Express marks signed values with `s:` and JSON with `j:`.', fix: 'Write the value as Express does, with the same prefix and secret.' },
  'cookie-attribute': { per: 'place', cause: 'A cookie attribute differs. Express defaults to Path=/ and no SameSite; @fastify/cookie to no Path and SameSite=Lax.', fix: 'Give reply.setCookie Express\'s attributes, such as { path: \'/\', sameSite: false }.' },
  'security-headers': { cause: 'The security headers differ.', fix: 'Register @fastify/helmet with the options that helmet has.' },
  'header-missing': { per: 'place', cause: 'Express sends a header that Fastify does not.', fix: 'Set it with reply.header(name, value), in an onRequest hook if a middleware set it.' },
  'header-extra': { per: 'place', cause: 'Fastify sends a header that Express does not.', fix: 'Remove the reply.header call or plugin that adds it, or accept it in the config.' },
  'header-value': { per: 'place', cause: 'A header has another value.', fix: 'Set Express\'s value with reply.header(name, value).' },
  'field-dropped': { per: 'route', cause: 'A response field is missing. Fastify drops every field that the response schema omits.', fix: 'Add the field to the route\'s response schema, or set additionalProperties: true there.' },
  'field-extra': { per: 'route', cause: 'Fastify sends a field that Express does not, which may leak data.', fix: 'Leave it out of the handler\'s result or the response schema, and check the schemas for a `default`.' },
  'null-lost': { per: 'route', cause: 'A null is lost or changed. A response schema that does not allow null writes 0, "" or false.', fix: 'Return the null, and allow it in the response schema: type: [\'string\', \'null\'].' },
  'big-integer': { per: 'route', cause: 'An integer past 2^53 lost precision.', fix: 'Keep it a BigInt, with type: \'integer\' in the response schema, and never pass it through Number.' },
  'type-changed': { per: 'route', cause: 'A value has another JSON type. Fastify converts parameters and response fields to their schema\'s type.', fix: 'Give the schema the type that Express sends.' },
  'date-format': { per: 'route', cause: 'A date has another format, unit or time zone.', fix: 'Send it as Express does; for a Date, use format: \'date-time\' in the response schema.' },
  'array-order': { per: 'route', cause: 'A list has the same items in another order.', fix: 'Sort as the Express handler does.' },
  'array-length': { per: 'route', cause: 'A list has another number of items.', fix: 'Use the same filter and default page size, and check that both apps see the same data.' },
  'shape-changed': { per: 'route', cause: 'A value that changes with every request has another form on Fastify.', fix: 'Generate it as Express does; for request ids, Fastify({ genReqId: () => randomUUID() }).' },
  'value-changed': { per: 'route', cause: 'The body holds another value.', fix: 'Make the handler return what Express\'s does, and check that both apps see the same data.' }
} as const satisfies Record<string, Cause>

export type CauseCode = keyof typeof CAUSES

export const CAUSE_CODES = Object.keys(CAUSES) as [CauseCode, ...CauseCode[]]
