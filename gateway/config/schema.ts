import proxyAddr from 'proxy-addr'
import { z } from 'zod'
import { comparingSchema } from './comparing.js'
import { describedRateLimit } from './rate-limit.js'
import { rolloutSchema } from './rollout.js'
import { ruleSchema } from './rule.js'
import { upstreamSchema } from './upstream.js'
import { duration, fieldName, port, positiveDuration } from './values.js'

export type { Rule, Stage } from './rule.js'
export type { Upstream } from './upstream.js'

export const MAX_RULES = 50_000

export const logLevel = z.enum(['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'])

const NOT_A_PROXY = 'must be addresses, CIDR ranges, loopback, linklocal or uniquelocal. `true` or a hop count would let any client claim any address.'

const trustedProxy = z.string().refine((text) => {
  try {
    return proxyAddr.compile(text) !== undefined && !/^\d+$/.test(text)
  } catch {
    return false
  }
}, NOT_A_PROXY)

const NOT_A_REDIS_URL = 'must be like redis://user:password@host:6379/0, with any special characters in the password percent-encoded.'

function isRedisUrl (text: string): boolean {
  try {
    const { hostname, pathname, username, password, hash } = new URL(text)
    decodeURIComponent(username + password)
    return hostname !== '' && hash === '' && /^(\/\d*)?$/.test(pathname)
  } catch {
    return false
  }
}

const host = z.string().min(1).default('127.0.0.1')

export const configSchema = z.strictObject({
  $schema: z.string().optional().describe('For editors: where the JSON Schema is.'),
  listen: z.strictObject({
    host: host.describe('The address that takes traffic. `0.0.0.0` or `::` for every interface.'),
    port: port.default(8080).describe('Its port. 0 picks a free one.')
  }).prefault({}),
  admin: z.strictObject({
    host: host.describe('The admin listener\'s address. Without `admin` there is none; with it, CROSSFADE_ADMIN_KEY must be set.'),
    port: port.default(8081).describe('Its port.')
  }).optional(),
  dashboard: z.strictObject({
    readRoutes: z.boolean().default(false).describe('Let the dashboard count real routes. It then starts each app once more, briefly, so its start-up must be safe to repeat.')
  }).prefault({}),
  upstreams: z.object({ legacy: upstreamSchema }).catchall(upstreamSchema)
    .describe('The apps, each a URL, a list of URLs or a map. `legacy` is Express and is required; `fastify` is the port; others serve rules with `to`.'),
  apps: z.strictObject({
    legacy: z.string().min(1).optional().describe('The Express app\'s entry file. Commands load it in a child process to read its routes.'),
    fastify: z.string().min(1).optional().describe('The Fastify app\'s entry file, likewise.')
  }).prefault({}),
  routes: z.array(ruleSchema).max(MAX_RULES).nullish().transform((rules) => rules ?? []).describe('The rules. Their order does not matter.'),
  sticky: z.strictObject({
    cookie: fieldName.optional().describe('A cookie that tells users apart for canaries, such as the session\'s.'),
    header: fieldName.optional().describe('A header that does, tried after the cookie and before Authorization and the address.')
  }).prefault({}),
  debug: z.strictObject({
    forceSecret: z.string().min(16, 'must have at least 16 characters.').optional()
      .describe('Lets a request choose its side with `X-Crossfade-Force: fastify SECRET`.'),
    upstreamHeader: z.boolean().default(false).describe('Name the app that answered in X-Crossfade-Upstream. Every client sees it.')
  }).prefault({}),
  trustProxy: z.union([trustedProxy, z.array(trustedProxy)], NOT_A_PROXY).transform((given) => [given].flat()).prefault([])
    .describe('Addresses or CIDR ranges whose X-Forwarded headers are believed; also `loopback`, `linklocal`, `uniquelocal`.'),
  timeouts: z.strictObject({
    connect: positiveDuration.prefault('5s').describe('To open a connection to an app, before the next address is tried.'),
    response: duration.prefault('5m').describe('From the end of a request to its response\'s headers, before a 504. Not for clients that accept `text/event-stream`. 0 is off.'),
    idle: duration.prefault(0).describe('Silence within a response\'s body, before it is cut. Never for event streams or WebSockets. 0 is off.'),
    drain: duration.prefault('30s').describe('How long requests may take to finish after SIGTERM.')
  }).prefault({}),
  limits: z.strictObject({
    headerSize: z.int().min(1024).max(2 ** 20).default(65536).describe('Bytes in a request\'s line and headers, before a 431.'),
    headersTimeout: positiveDuration.prefault('60s').describe('For a request\'s headers to arrive, before a 408.'),
    keepAliveTimeout: positiveDuration.prefault('72s').describe('How long an idle client connection stays open. Keep it above a load balancer\'s.'),
    stallTimeout: duration.prefault('5m').describe('How long a client may send none of the body that it owes, or take none of its response, before it is cut. Never for WebSockets or quiet event streams. 0 is off.'),
    connections: z.int().min(1).default(50_000).describe('Open client connections in one process. Further ones get a 503.')
  }).prefault({}),
  rateLimit: describedRateLimit.optional(),
  rollout: rolloutSchema.prefault({}),
  parity: comparingSchema.prefault({}),
  state: z.strictObject({
    dir: z.string().min(1).optional().describe('The folder for stages, evidence and history; with `redis`, for this gateway\'s copy of the stages. Default: `.crossfade`.'),
    redis: z.string().regex(/^rediss?:\/\//, 'must start with redis:// or rediss://.').refine(isRedisUrl, NOT_A_REDIS_URL).optional()
      .describe('A Redis URL. Gateways with the same one share stages, evidence and history.'),
    prefix: z.string().regex(/^[\w.:-]{1,64}$/, 'must be up to 64 letters, digits, `_`, `.`, `:` and `-`.').default('crossfade')
      .describe('What the keys in Redis start with. Give each migration in one Redis its own.')
  }).prefault({}),
  logLevel: logLevel.default('info').describe('The least level that is logged. CROSSFADE_LOG_LEVEL replaces it.'),
  accessLog: z.boolean().default(false).describe('Log one line for each request, at some cost in CPU.'),
  workers: z.int().min(1).max(256).default(1).describe('Processes that carry traffic. With more than one, a further process keeps the one view of stages, evidence and metrics.')
})

export type Config = z.output<typeof configSchema>
export type ConfigInput = z.input<typeof configSchema>
