import fc from 'fast-check'
import t from 'tap'
import { placeOf } from '../../gateway/routing/canary.js'
import { explain } from '../../gateway/routing/explain.js'
import { configWith, deciderFor, migrated } from './support.js'

const canary = (percent, rest) => deciderFor([{ prefix: '/', stage: 'canary', percent }], rest)
const users = Array.from({ length: 20_000 }, (_, id) => String(id))

t.test('the share follows the percent, even for consecutive ids', async (t) => {
  for (const percent of [0, 0.5, 10, 50, 100]) {
    const decide = canary(percent)
    const share = users.filter((id) => decide('GET /', { authorization: id }).upstream === 'fastify').length / users.length * 100
    t.ok(Math.abs(share - percent) <= Math.sqrt(percent * (100 - percent) / users.length) * 3, `${percent}%: ${share}`)
  }
})

t.test('raising the percent only adds users', async (t) => {
  const steps = [1, 5, 25, 50, 100].map((percent) => canary(percent))
  t.doesNotThrow(() => fc.assert(fc.property(fc.string({ minLength: 1 }), (authorization) =>
    /^(legacy)*(fastify)+$/.test(steps.map((decide) => decide('GET /', { authorization }).upstream).join(''))
  ), { seed: 3, numRuns: 1000 }))
})

t.test('the key is the cookie, else the header, else Authorization, else the address', async (t) => {
  const inside = users.find((id) => placeOf(id) < 50)
  const outside = users.find((id) => placeOf(id) >= 50)
  const decide = canary(50, { sticky: { cookie: 'sid', header: 'X-User' } })
  t.equal(decide('GET /', { cookie: `xsid=${outside}; sid=${inside}`, 'x-user': outside }, outside).upstream, 'fastify')
  t.equal(decide('GET /', { cookie: 'sid=', 'x-user': inside, authorization: outside }, outside).upstream, 'fastify')
  t.equal(decide('GET /', { authorization: inside }, outside).upstream, 'fastify')
  t.equal(decide('GET /', {}, inside).upstream, 'fastify')
  t.equal(decide('GET /', {}, outside).upstream, 'legacy')
})

t.test('a side can be forced only with the secret, and then never falls back', async (t) => {
  const forceSecret = 'sixteen-characters'
  const decide = canary(0, { debug: { forceSecret } })
  t.has(decide('GET /', { 'x-crossfade-force': `fastify ${forceSecret}` }), { upstream: 'fastify', fallback: false })
  t.equal(decide('GET /', { 'x-crossfade-force': 'fastify guess' }).upstream, 'legacy')
  t.equal(canary(0)('GET /', { 'x-crossfade-force': 'fastify undefined' }).upstream, 'legacy')
})

t.test('explain names the rules that lost, and never the key', async (t) => {
  const config = configWith([migrated('/a'), migrated('/a', { name: 'v2', when: { query: { v: '2' } } }), { route: 'GET /a', stage: 'canary', percent: 100 }])
  const answer = explain(config, { method: 'GET', url: '/a', headers: { authorization: 'Bearer hush' } })
  t.match(answer, { rule: 'GET /a', upstream: 'fastify', reasons: [/most specific/, /`\/a` matches too/, /`v2`.*does not hold/, /Authorization.*inside/] })
  t.notMatch(JSON.stringify(answer), /hush/)
})
