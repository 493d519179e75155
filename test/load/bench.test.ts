import t from 'tap'
import { runBench } from '../../gateway/load/bench.js'
import { generate } from '../../gateway/load/generate.js'
import { asHtml } from '../../gateway/load/report/html.js'
import { asMarkdown } from '../../gateway/load/report/markdown.js'
import { asText } from '../../gateway/load/report/text.js'
import { flowsFromPaths } from '../../gateway/load/requests.js'
import { plain } from '../../gateway/text/style.js'
import { crossfade } from '../support/cli.js'
import { folderWith } from '../support/files.js'
import { deadUrl, serve } from '../support/servers.js'

const GET = { method: 'GET', url: '/', headers: {} }
const bench = (apps, flows, options) => runBench({
  apps,
  source: { flows, notes: [] },
  settings: { durationMs: 50, warmupMs: 50, rounds: 2, connections: 2 },
  writes: false,
  headers: {},
  comparing: { accept: [], mask: [] },
  ...options
})

t.test('only routes that answer alike, and keep doing so, are compared', async (t) => {
  const methods = new Set()
  const app = (isPort) => {
    let limited = 0
    return serve(t, (req, res) => {
      methods.add(req.method)
      if (req.url === '/missing' || (isPort && req.url === '/unported')) res.statusCode = 404
      if (isPort && req.url === '/limited' && ++limited > 1) res.statusCode = 429
      if (!isPort && req.url.startsWith('/etag')) res.setHeader('etag', '"1"')
      res.end(req.url === '/body' ? `<script>${isPort}` : 'ok')
    })
  }
  const paths = ['/etag?token=hunter2hunter2&shop=shop-credential', '/unported', '/body', '/missing', '/limited', 'POST /write']
  const gateway = await serve(t, (req, res) => res.end('another site'))
  const report = await bench({ legacy: await app(false), fastify: await app(true) }, flowsFromPaths(paths), { gateway, headers: { 'x-shop': 'shop-credential' } })
  t.match(report.routes, [
    { parity: 'headers differ', speedup: { ratio: Number }, caveats: [/header etag/, /^Gateway is not comparable/] },
    { verdict: 'not comparable', parity: 'differ', reason: 'Express answers 200, and Fastify 404.' },
    { verdict: 'not comparable', parity: 'differ', reason: /differ at body/ },
    { verdict: 'not comparable', reason: /Both apps answer 404/ },
    { verdict: 'not comparable', reason: /Fastify answered 429.*rate limit/ },
    { verdict: 'not comparable', reason: /--writes/ }
  ])
  t.same([...methods], ['GET'])

  report.routes[0].route += '<script>'
  for (const text of [JSON.stringify(report), asText(report, plain), asMarkdown(report), asHtml(report)]) {
    t.match(text, 'Express answers 200, and Fastify 404.')
    t.notMatch(text, /hunter2|shop-credential|NaN|undefined/)
  }
  t.notMatch(asHtml(report), /<script|<link|src=/)
})

t.test('each app is loaded with the token that it gave', async (t) => {
  const app = (token) => serve(t, (req, res) => {
    res.setHeader('content-type', 'application/json')
    if (req.url === '/me' && req.headers.authorization !== `Bearer ${token}`) res.statusCode = 401
    res.end(JSON.stringify(req.url === '/login' ? { token } : {}))
  })
  const step = (method, url, rest) => ({ method, url, headers: {}, source: 'test', ...rest })
  const steps = [step('POST', '/login', { captures: [{ name: 'token', from: 'key', key: 'token' }] }), step('GET', '/me', { headers: { authorization: 'Bearer {{token}}' } })]
  const { routes } = await bench({ legacy: await app('first-token'), fastify: await app('other-token') }, [{ steps }], { writes: true })
  t.match(routes, [{ route: 'GET /me', speedup: Object, results: [{ non2xx: 0 }, { non2xx: 0 }] }, { route: 'POST /login' }])
})

t.test('a hang-up is an error, and an announced close is not', async (t) => {
  const dropping = await serve(t, (req) => req.socket.end())
  const closing = await serve(t, (req, res) => res.setHeader('connection', 'close').end('ok'))
  for (const rate of [undefined, 100]) {
    t.ok((await generate({ url: dropping }, GET, { durationMs: 100, connections: 2, rate })).errors > 0)
    t.match(await generate({ url: closing }, GET, { durationMs: 100, connections: 2, rate }), { errors: 0, failed: false })
  }
})

t.test('a fixed rate does not wait for answers', async (t) => {
  const held = []
  const url = await serve(t, (req, res) => held.push(res) === 20 && held.forEach((one) => one.end()))
  t.match(await generate({ url }, GET, { durationMs: 200, connections: 20, rate: 100 }), { errors: 0, latency: { count: 20 } })
})

t.test('the command starts modules and gateways from any folder, and gates', async (t) => {
  const cwd = folderWith(t, { 'app.cjs': 'require("node:http").createServer((req, res) => res.end("ok")).listen(3000)' })
  const args = 'bench --legacy app.cjs --fastify app.cjs --path / --through-gateway --duration 100ms --rounds 2 --connections 2 --min-speedup 1000 --format json'
  const { code, stdout, stderr } = await crossfade(args.split(' '), { cwd })
  const { version, routes: [{ results }], targets, gate } = JSON.parse(stdout)
  t.match({ code, version, gate }, { code: 1, version: 1, gate: { passed: false, failures: [/below 1000/] } })
  t.same(results.map(({ target }) => target), ['legacy', 'fastify', 'gateway-legacy', 'gateway-fastify'])
  t.ok(results.every(({ cpuMicrosPerRequest, memoryBytes, errors, non2xx }) => cpuMicrosPerRequest > 0 && memoryBytes > 0 && errors + non2xx === 0))
  t.ok(targets.every(({ startupMs }) => startupMs > 0))
  t.match(stderr, 'round 2 of 2')
})

t.test('what cannot run says why', async (t) => {
  const dead = await deadUrl()
  await t.rejects(bench({ legacy: dead, fastify: dead }, flowsFromPaths(['/'])), { name: 'CrossfadeError' })
  await t.rejects(bench({ legacy: dead.replace('//', '//user:password@'), fastify: dead }, []), /Credentials go in --header/)
  t.throws(() => flowsFromPaths(['users']), /does not start with a slash/)
  t.match(await crossfade(['bench', '--rounds', '1']), { code: 2, stderr: /--rounds is not a number from 2 to 100/ })
})
