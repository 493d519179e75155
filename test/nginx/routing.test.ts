import fc from 'fast-check'
import t from 'tap'
import { parseConfig } from '../../gateway/config/parse.js'
import { DOT_SEGMENT, PLAIN_TARGET } from '../../gateway/nginx/patterns.js'
import { planOf } from '../../gateway/nginx/plan.js'
import { parsePattern } from '../../gateway/routing/pattern.js'
import { decodeUnreserved, readPath } from '../../gateway/routing/target.js'
import { folderWith } from '../support/files.js'
import { startGateway } from '../support/gateway.js'
import { checkNginx } from '../support/nginx.js'
import { send } from '../support/servers.js'
import { needs } from '../support/tools.js'
import { echoApps, exported, seenIn, startNginx } from './support.js'

const pathOf = (segment, maxLength) => fc.array(segment, { maxLength }).map((segments) => `/${segments.join('/')}`)
const rulePath = pathOf(fc.constantFrom('a', 'a', 'B', ':id', ':id', '', 'a.b', 'x%20y', 'é', '%61'), 3)
const place = fc.oneof(
  fc.record({ prefix: rulePath }),
  fc.tuple(fc.constantFrom('GET', 'HEAD', 'POST'), rulePath, fc.constantFrom('', '', '/*')).map(([method, path, end]) => ({ route: `${method} ${path}${end}` }))
)
const answer = fc.constantFrom(
  { stage: 'legacy' }, { stage: 'migrated' }, { stage: 'migrated', fallback: false }, { stage: 'canary', percent: 100 }, { to: 'docs' },
  { to: 'docs', stripPrefix: true }, { stage: 'migrated', when: { query: { v: '2' } } }
)
const common = fc.constantFrom('a', 'A', 'b', '', 'a.b', 'axb', 'ab', 'x%20y', '%C3%A9', 'a%2Fb')
const odd = fc.constantFrom('%61', '.', 'a/..', '%2e', '.%2f', '.%5Cb', 'a\\b', 'a#b', '%e9', '%ed%a0%80', 'a;b', '...')
const request = fc.record({
  method: fc.constantFrom('GET', 'HEAD', 'POST', 'DELETE'),
  path: pathOf(fc.oneof({ arbitrary: common, weight: 12 }, odd), 4),
  query: fc.constantFrom('', '', '?', '?v=2', '?to=/a/../%zz')
})

const isValid = (config) => {
  try {
    return parseConfig(config) !== undefined
  } catch {
    return false
  }
}

/** The rules that can stand together, of those given. */
const consistent = (upstreams, rules) => rules.reduce((kept, rule, at) => {
  const routes = [...kept, { name: `r${at}`, ...rule }]
  return isValid({ upstreams, routes }) ? routes : kept
}, [])

t.test('a request reaches the same app, with the same target, as through the gateway', needs('nginx'), async (t) => {
  const upstreams = await echoApps(t, 'legacy', 'fastify', 'docs')
  const hops = { straight: 0, gateway: 0 }
  for (const [seed, rules] of fc.sample(fc.array(fc.tuple(place, answer), { minLength: 12, maxLength: 30 }), { seed: 8, numRuns: 10 }).entries()) {
    await t.test(`rule set ${seed}`, async (t) => {
      const config = { upstreams, trustProxy: 'loopback', routes: consistent(upstreams, rules.map(([where, who]) => ({ ...where, ...who }))) }
      const gateway = await startGateway(t, config)
      const nginx = await startNginx(t, config, gateway.url)
      const differing = []
      for (const { method, path, query } of fc.sample(request, { seed, numRuns: 150 })) {
        const [expected, got] = await Promise.all([gateway, nginx].map(async ({ url }) => seenIn(await send(url, path + query, { method }))))
        const facts = ({ name, url, headers }) => JSON.stringify([name, url, headers?.['x-forwarded-prefix']])
        if (facts(got) !== facts(expected)) differing.push([method, path + query, facts(expected), facts(got)])
        hops[got.headers?.['x-forwarded-for'].includes(',') ? 'gateway' : 'straight']++
      }
      t.strictSame(differing, [])
    })
  }
  t.ok(hops.straight > 500 && hops.gateway > 500, `both ways were tried: ${JSON.stringify(hops)}`)
})

t.test('a target is plain exactly when the gateway can read it in one way only', async (t) => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0xe0, 0xed, 0xf0, 0xf4, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0x2f, 0x5c))
  const piece = fc.oneof({ arbitrary: byte.map((code) => `%${code.toString(16).padStart(2, '0')}`), weight: 3 }, fc.constantFrom(...'/.a%#\\'))
  t.doesNotThrow(() => fc.assert(fc.property(fc.array(piece, { maxLength: 5 }), (pieces) => {
    const path = `/${pieces.join('')}`
    const line = `GET ${path} HTTP/1.1`
    // JavaScript has no possessive quantifiers, and they change only the cost.
    const isPlain = new RegExp(PLAIN_TARGET.replace(/([+*])\+/g, '$1'), 'i').test(line) && !new RegExp(DOT_SEGMENT, 'i').test(line)
    return isPlain === (readPath(path) !== undefined && decodeUnreserved(path) === path)
  }), { seed: 8, numRuns: 30_000 }))
})

t.test('what needs the gateway goes to it', async (t) => {
  const wayOf = (rule, rest = {}, position = undefined) => {
    const upstreams = { legacy: 'http://a:1', fastify: rest.fastify ?? 'http://b:1' }
    const config = parseConfig({ upstreams, rateLimit: rest.rateLimit, routes: [{ prefix: '/a', stage: 'migrated', ...rule }] })
    return planOf(config, (given) => position ?? given).entries[0].way
  }
  const rules = [
    { stage: 'shadow' }, { stage: 'canary', percent: 0 }, { autopilot: true }, { autopilot: {} }, { when: { host: 'a' } },
    { deprecation: { since: '2026-01-01' } }, { rateLimit: { max: 1 } }, { timeouts: { idle: 0 } }
  ]
  for (const rule of rules) t.hasProp(wayOf(rule), 'because', JSON.stringify(rule))
  const two = ['http://b:1', 'http://c:1']
  const upstreams = [
    { module: 'app.js' }, { url: two[0], http2: true }, { url: two, balance: 'sticky' }, { url: two, preserveHost: false }, { url: two[0], timeouts: { idle: 5 } },
    'https://b', { url: 'https://127.0.0.1', ca: 'ca.pem' }, { url: 'https://b', ca: 'a";b' }, { url: 'https://b', ca: 'ca.pem', servername: 'a;b' }, 'http://a;b$c'
  ]
  for (const fastify of upstreams) t.hasProp(wayOf({}, { fastify }), 'because', JSON.stringify(fastify))
  t.hasProp(wayOf({}, {}, { stage: 'migrated', writePercent: 5 }), 'because', 'writes that lag')
  t.hasProp(wayOf({}, { rateLimit: { max: 1 } }), 'because', 'a global limit')
  t.match(wayOf({ rateLimit: false }, { rateLimit: { max: 1 } }), { upstream: 'fastify' }, 'but not a rule that lifts it')
})

t.test('rule text stays text', needs('nginx'), async (t) => {
  const upstreams = await echoApps(t, 'legacy', 'fastify')
  const text = fc.array(fc.constantFrom(...'"\';$[]|+^.~=&,@<>é', '$uri', '$1', '";return%20500;"', '[a-z]', '%0a'), { minLength: 1, maxLength: 8 }).map((parts) => parts.join(''))
  const name = fc.array(fc.constantFrom(...'"\';{}#\\ \u2028\u0085', '$nothing', '; bogus on;', '😀'.repeat(12)), { minLength: 1, maxLength: 8 }).map((parts) => parts.join(''))
  const rules = fc.sample(fc.tuple(text, name), { seed: 8, numRuns: 300 }).map(([segment, label], at) => ({ name: `${at}${label}`, prefix: `/${at}/-${segment}`, stage: 'migrated' }))
  const { url } = await startNginx(t, { upstreams, routes: rules })
  const wrong = []
  for (const { prefix } of rules) {
    const path = `/${parsePattern({ prefix }).segments.join('/')}`
    const names = [seenIn(await send(url, path)).name, seenIn(await send(url, `${path}z`)).name]
    if (names.join() !== 'fastify,legacy') wrong.push([prefix, names])
  }
  t.strictSame(wrong, [], 'each rule matches its own text, and not a neighbour')
  t.equal(checkNginx(folderWith(t), (await exported({ upstreams, routes: rules })).text).status, 0)
})

t.test('10,000 rules and a very long one load and match', needs('nginx'), async (t) => {
  const { gateway, ...upstreams } = await echoApps(t, 'legacy', 'fastify', 'gateway')
  const long = `/long/${'a.'.repeat(3000)}`
  const routes = [...Array.from({ length: 10_000 }, (_, at) => ({ route: `GET /api/r${at}/:id`, stage: 'migrated' })), { prefix: long, stage: 'migrated' }]
  const { url } = await startNginx(t, { upstreams, routes }, gateway)
  const names = await Promise.all(['/api/r9999/1', '/api/r10000/1', long].map(async (path) => seenIn(await send(url, path)).name))
  t.strictSame(names, ['fastify', 'legacy', 'gateway'])
})
