import { once } from 'node:events'
import t from 'tap'
import { explain } from '../../gateway/routing/explain.js'
import { deadUrl, readAll, send } from '../support/servers.js'
import { head, open, talk } from '../support/wire.js'
import { configWith, json, ok, startApp, startLive, until } from './support.js'

async function shadowing (t, rule = {}, { legacy: ours = ok, fastify: theirs = ours, ...options } = {}) {
  const [legacy, fastify] = [await startApp(t, ours), await startApp(t, theirs)]
  const live = await startLive(t, legacy, fastify, [{ prefix: '/a', stage: 'shadow', ...rule }, { prefix: '/last', stage: 'shadow' }], options)
  /** All that Fastify got. Copies go out in order, so a last one shows that no other is to come. */
  async function copied () {
    await send(live.url, '/last')
    await until(() => fastify.seen.some(({ url }) => url === '/last'))
    return fastify.seen.filter(({ url }) => url !== '/last').map(({ method, url, body }) => `${method} ${url} ${body}`.trim()).sort()
  }
  return { ...live, legacy, fastify, copied }
}

t.test('only safe methods and declared reads are copied', async (t) => {
  const { url, copied } = await shadowing(t, { readOnly: ['POST /a/search'] })
  for (const method of ['GET', 'HEAD', 'OPTIONS', 'POST', 'PUT', 'PATCH', 'DELETE']) await send(url, '/a', { method })
  await send(url, '/a/search', { method: 'POST', body: 'q=1' })
  await send(url, '/a/search', { method: 'PUT', body: 'q=2' })
  await send(url, '/a/search?_method=DELETE', { method: 'POST' })
  await send(url, '/a/1', { headers: { 'x-http-method-override': 'DELETE' } })
  t.same(await copied(), ['GET /a', 'HEAD /a', 'OPTIONS /a', 'POST /a/search q=1'])
})

t.test('GraphQL queries are copied, and nothing that may be a mutation', async (t) => {
  const { url, copied } = await shadowing(t, { graphql: true })
  const post = (value) => send(url, '/a', { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) })
  const [query, mutation] = [{ query: '{a}' }, { query: 'mutation{a}' }]
  const extensions = { persistedQuery: { version: 1, sha256Hash: 'abc' } }
  for (const value of [query, [query, query], mutation, [query, mutation], [], null, { extensions }, { ...query, extensions }, { ...query, documentId: 'x' }]) await post(value)
  for (const search of ['query=%7Ba%7D', 'query=mutation%7Ba%7D', 'query=%7Ba%7D&query=mutation%7Ba%7D', 'id=7']) await send(url, `/a?${search}`)
  t.same(await copied(), ['GET /a?query=%7Ba%7D', 'POST /a [{"query":"{a}"},{"query":"{a}"}]', 'POST /a {"query":"{a}"}'])
})

t.test('a body that arrives in pieces reaches both apps whole', async (t) => {
  const { url, legacy, compared, copied } = await shadowing(t, { readOnly: ['POST /a'] }, { legacy: (_req, res, body) => json(res, { body }) })
  const request = open(`${url}/a`, { method: 'POST', headers: { expect: '100-continue' } })
  await once(request, 'continue')
  await new Promise((resolve) => request.write('first ', resolve))
  await readAll((await once(request.end('second'), 'response'))[0])
  t.match(await compared(1), { matched: 1 })
  t.same(await copied(), ['POST /a first second'])
  t.equal(legacy.seen[0].body, 'first second')
})

t.test('streams and upgrades are not copied', async (t) => {
  const { url, copied } = await shadowing(t, {}, { legacy: (req, res) => req.url === '/a/events' ? res.writeHead(200, { 'content-type': 'text/event-stream' }).end('data: 1\n\n') : ok(req, res) })
  t.equal((await send(url, '/a/events')).text, 'data: 1\n\n')
  t.match(await talk(url, head('GET /a/socket HTTP/1.1', 'Host: x', 'Connection: Upgrade, close', 'Upgrade: websocket')), /^HTTP\/1.1 200/)
  t.same(await copied(), [])
})

t.test('a rule can sample, or opt out', async (t) => {
  for (const [rule, least, most] of [[{ shadow: false }, 0, 0], [{ sample: 0 }, 0, 0], [{ sample: 0.5 }, 10, 70]]) {
    const { url, copied } = await shadowing(t, rule)
    for (let i = 0; i < 80; i++) await send(url, '/a')
    const { length } = await copied()
    t.ok(length >= least && length <= most, `${JSON.stringify(rule)} copied ${length} of 80`)
  }
})

t.test('only the gateway can mark a request as a copy', async (t) => {
  const { url, legacy, fastify, compared } = await shadowing(t)
  await send(url, '/a', { headers: { 'X-Crossfade-Shadow': 'recheck' } })
  await compared(1)
  t.same([...legacy.seen, ...fastify.seen].map(({ mark }) => mark), [undefined, 'copy'])
})

t.test('noise is no difference', async (t) => {
  let calls = 0
  const { url, compared } = await shadowing(t, {}, { legacy: (_req, res) => json(res, { name: 'a', views: calls++, at: new Date(), id: crypto.randomUUID() }) })
  for (let i = 0; i < 10; i++) await send(url, '/a')
  t.match(await compared(10), { matched: 10, differed: 0 })
})

t.test('data that changed just after the live answer is no difference', async (t) => {
  for (const [after, status] of [[{ items: ['a', 'b'], title: 'old' }, 200], [{ items: ['a'], title: 'new' }, 200], [{ error: 'gone' }, 404]]) {
    let calls = 0
    const { url, compared } = await shadowing(t, {}, { legacy: (_req, res) => calls++ === 0 ? json(res, { items: ['a'], title: 'old' }) : json(res, after, status) })
    await send(url, '/a')
    t.match(await compared(1), { matched: 1, differed: 0 }, JSON.stringify(after))
  }
})

const subtlyWrong = { legacy: (_req, res) => json(res, { price: 5 }), fastify: (_req, res) => json(res, { price: '5' }) }

t.test('a difference is named, with few samples and bounded rechecks', async (t) => {
  const { url, legacy, compared, evidence, metrics } = await shadowing(t, {}, { ...subtlyWrong, rollout: { shadow: { rechecksPerSecond: 0.01 } } })
  for (let i = 1; i <= 30; i++) await send(url, `/a/${i}`).then(() => compared(i))
  t.equal(legacy.seen.filter(({ mark }) => mark === 'recheck').length, 8)
  t.same(Object.fromEntries(metrics.rules.get('/a').shadow), { differed: 1, 'shed:rechecks': 29 })
  t.match(evidence().causes, { 'type-changed': { routes: ['GET /a/:id'], samples: [{ differences: [{ where: 'body $.price', legacy: '5', fastify: '"5"' }] }] } })

  const free = await shadowing(t, {}, subtlyWrong)
  for (let i = 1; i <= 10; i++) await send(free.url, '/a').then(() => free.compared(i))
  t.equal(free.legacy.seen.length, 10 + 8 + 9, 'a known difference is asked about once')
  t.match(free.evidence().causes['type-changed'], { count: 10, samples: { length: 3 } })
})

t.test('an accepted difference is counted apart', async (t) => {
  const { url, compared } = await shadowing(t, {}, { ...subtlyWrong, parity: { accept: [{ where: 'body $.price', reason: 'clients parse it' }] } })
  await send(url, '/a')
  t.match(await compared(1), { accepted: 1, matched: 0, differed: 0 })
})

t.test('a hung Fastify holds no client up, and gets a bounded number of copies', async (t) => {
  const held = []
  const { url, fastify, compared, metrics } = await shadowing(t, {}, { fastify: (_req, res) => held.push(res), rollout: { shadow: { maxInFlight: 3, timeout: '5m' } } })
  for (let i = 0; i < 20; i++) t.equal((await send(url, '/a')).status, 200)
  await compared(17)
  await until(() => fastify.seen.length >= 3)
  t.same([fastify.seen.length, metrics.rules.get('/a').shadow.get('shed:in-flight')], [3, 17])
  for (const res of held) ok(undefined, res)
  t.match(await compared(20), { matched: 3 }, 'late answers still count')
})

t.test('a copy that is never answered is a difference, and a dead Fastify is not', async (t) => {
  const hung = await shadowing(t, {}, { fastify: () => {}, rollout: { shadow: { timeout: '700ms' } } })
  await send(hung.url, '/a')
  await hung.compared(1)
  t.same(Object.keys(hung.evidence().causes), ['no-answer'])

  const dead = await startLive(t, await startApp(t), { url: await deadUrl() }, [{ prefix: '/a', stage: 'shadow' }])
  for (let i = 0; i < 5; i++) t.equal((await dead.as(i)).status, 200)
  t.match(await dead.compared(5), { unreachable: 5, clean: 0, differed: 0 })
})

t.test('large bodies pass whole and are shed', async (t) => {
  const large = 'x'.repeat(5000)
  const { url, compared, copied, metrics } = await shadowing(t, { readOnly: ['POST /a'] }, { legacy: (req, res, body) => res.end(req.method === 'GET' && req.url === '/a' ? large : String(body.length)), rollout: { shadow: { maxBodySize: 1000 } } })
  t.equal((await send(url, '/a')).text, large)
  for (const headers of [{}, { 'transfer-encoding': 'chunked' }]) t.equal((await send(url, '/a', { method: 'POST', headers, body: large })).text, '5000')
  await compared(3)
  t.equal(metrics.rules.get('/a').shadow.get('shed:too-large'), 3)
  t.same(await copied(), ['GET /a'])
})

t.test('of an answer that is too large to keep, the status and headers are still compared', async (t) => {
  const large = (headers = {}) => (_req, res) => res.writeHead(200, { 'content-type': 'text/csv', ...headers }).end('x'.repeat(300_000))
  const ports = [
    [(req, res) => json(res, { message: `Route GET:${req.url} not found` }, 404), ['route-missing']],
    [large({ 'content-type': 'application/octet-stream' }), ['content-type']],
    [large(), []],
    // Its body is not waited for.
    [(_req, res) => res.writeHead(200, { 'content-type': 'text/csv' }).write('x'), []]
  ]
  for (const [fastify, codes] of ports) {
    const { url, compared, evidence } = await shadowing(t, {}, { legacy: large(), fastify })
    t.equal((await send(url, '/a')).text.length, 300_000)
    t.match(await compared(1), { matched: 0, clean: 0, differed: codes.length, shed: 1 - codes.length })
    t.same(Object.keys(evidence().causes), codes)
  }
})

t.test('a large answer that does not end is shed, and not copied', async (t) => {
  const { url, compared, copied } = await shadowing(t, {}, {
    legacy: (req, res) => req.url === '/a' ? res.write('x'.repeat(300_000)) : ok(req, res), rollout: { shadow: { timeout: '700ms' } }
  })
  const [res] = await once(open(`${url}/a`).end(), 'response')
  res.on('error', () => {}).resume()
  t.match(await compared(1), { shed: 1 })
  t.same(await copied(), [])
})

t.test('a huge answer where Express gives a small one is a difference', async (t) => {
  const { url, compared } = await shadowing(t, {}, { fastify: (_req, res) => res.end('x'.repeat(300_000)) })
  await send(url, '/a')
  t.match(await compared(1), { differed: 1, shed: 0 })
})

t.test('explain says whether a request is copied', async (t) => {
  const said = (rule, method) => explain(configWith([{ prefix: '/a', stage: 'shadow', ...rule }]), { method, url: '/a' }).reasons.at(-1)
  t.match(said({}, 'GET'), 'Fastify gets a copy.')
  t.match(said({}, 'POST'), 'no copy')
  t.match(said({ sample: 0.1 }, 'GET'), '10%')
  t.match(said({ shadow: false }, 'GET'), 'copying off')
  t.match(said({ graphql: true }, 'POST'), 'only GraphQL queries')
})
