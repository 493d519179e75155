import { join } from 'node:path'
import t from 'tap'
import { parseConfig } from '../../gateway/config/parse.js'
import { checkGate, exitCodeOf, readBaseline, requireCommonRoute } from '../../gateway/load/gate.js'
import { pathsOfRules } from '../../gateway/load/requests.js'
import { orderOfRound, pairedRatio, verdictOf } from '../../gateway/load/statistics.js'
import { summarise } from '../../gateway/load/summarise.js'
import { Tally } from '../../gateway/load/tally.js'
import { folderWith } from '../support/files.js'

function round (count, { ms = 0.25, status = 200, ...rest } = {}) {
  const tally = Object.assign(new Tally(), { seconds: 1 }, rest)
  for (let index = 0; index < count; index++) tally.answered(status, ms)
  return tally
}

const routeOf = (legacy, fastify, rate) =>
  summarise({ route: 'GET /a', parity: 'match', caveats: [] }, new Map(Object.entries({ legacy, fastify })), { rate, durationMs: 1000 })
const steady = (count, options) => [0, 1, 0, 1].map((extra) => round(count + extra, options))

t.test('the interval is Student\'s t on the log ratios of paired rounds', async (t) => {
  // The logs are 1, 2 and 3: mean 2, standard error 1/√3, t 4.303.
  const { ratio, low, high } = pairedRatio([1, 2, 3].map(Math.exp), [1, 1, 1])
  t.same([ratio, low, high].map((value) => Math.log(value).toFixed(3)), ['2.000', '-0.484', '4.484'])
  t.equal(verdictOf(pairedRatio([110, 220, 56, 109], [100, 200, 50, 100])), 'faster', 'noise that hits both cancels')
  t.equal(verdictOf(pairedRatio([130, 90, 120, 95], [100, 100, 100, 100])), 'no clear difference')
  t.equal(verdictOf(pairedRatio([50, 52], [100, 100])), 'slower')
  t.equal([0, 1, 2, 3].flatMap((index) => orderOfRound(['A', 'B'], index)).join(''), 'ABBAABBA')
})

t.test('a route\'s figures and warnings', async (t) => {
  const route = routeOf(steady(100), steady(200, { strained: true, cpuMicros: 2005, memoryBytes: 5 }))
  t.match(route, { verdict: 'faster', results: [{ requests: 402 }, { requestsPerSecond: 200.5, cpuMicrosPerRequest: 10, memoryBytes: 5 }] })
  t.equal(route.results[0].latencyMs.p999.toFixed(3), '0.250')
  t.match(route.caveats, [/bottleneck for Fastify:/, /p99.9 is rough/])
  t.match(routeOf(steady(3, { ms: 400 }), steady(200)).caveats, [/short for how long Express took/])
  t.match(routeOf(steady(100, { ms: 1 }), steady(50, { ms: 2 }), 100), { verdict: 'slower', caveats: [/^Fastify fell behind/] })
})

t.test('fast failures are never a win', async (t) => {
  for (const bad of [round(900, { status: 429 }), round(900, { errors: 1 }), round(0)]) {
    t.match(routeOf(steady(100), [round(900), bad]), { verdict: 'not comparable', speedup: undefined })
    t.equal(routeOf([bad], [round(900)]).verdict, 'not comparable')
  }
})

t.test('the gate', async (t) => {
  const routes = [routeOf(steady(100), steady(200))]
  const saved = (ratio, spread = 1.01) => ({ routes: [{ route: 'GET /a', speedup: { ratio, low: ratio / spread, high: ratio * spread } }] })
  const code = (gate, given = routes) => exitCodeOf({ routes: given, ...checkGate(given, gate) })
  t.same([{}, { minSpeedup: 1.5 }, { minSpeedup: 2.5 }, { maxP99Ms: 0.3 }, { maxP99Ms: 0.2 }].map((gate) => code(gate)), [0, 0, 1, 0, 1])
  t.equal(code({ baseline: saved(3) }), 1)
  t.equal(code({ baseline: saved(2.1) }), 0, 'within the tolerance')
  t.equal(code({ baseline: saved(2.1), tolerance: 1 }), 1)
  t.equal(code({ baseline: saved(3, 2) }), 0, 'within the noise')
  const broken = [routeOf([round(1)], [round(1, { status: 500 })])]
  t.same([code({}, broken), code({ baseline: saved(2) }, broken)], [2, 1])
  t.throws(() => requireCommonRoute({ baseline: saved(2) }, ['GET /b']), /none of these routes/)
})

t.test('a baseline file', async (t) => {
  const good = { version: 1, settings: { connections: 4 }, routes: [] }
  const dir = folderWith(t, { good: Buffer.from(`\ufeff${JSON.stringify(good)}\r\n`, 'utf16le'), newer: { version: 2 }, cut: '{"version":', empty: 'null' })
  const read = (name, connections = 4) => readBaseline(join(dir, name), { connections })
  t.same(await read('good'), good)
  await t.rejects(read('good', 8), /Run with --connections 4 and no --rate/)
  await t.rejects(read('newer'), /format version 2/)
  for (const name of ['cut', 'empty']) await t.rejects(read(name), /not a whole JSON report/)
})

t.test('the ported rules give the paths', async (t) => {
  const { routes } = parseConfig({
    upstreams: { legacy: 'http://127.0.0.1:1', fastify: 'http://127.0.0.1:2' },
    routes: [
      { prefix: '/users', stage: 'migrated' },
      { route: 'GET /users/logout', stage: 'legacy', shadow: false },
      { route: 'GET /posts/:id', stage: 'shadow' },
      { route: 'POST /posts', stage: 'migrated' },
      { prefix: '/old', stage: 'legacy' }
    ]
  })
  t.same(pathsOfRules(routes, undefined), ['/users', '/posts/:id'])
  t.same(pathsOfRules(routes, ['/users/:id', '/users/logout', '/users-export', '/old']), ['/users/:id', '/posts/:id'])
})
