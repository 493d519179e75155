import t from 'tap'
import { Histogram } from '../../gateway/metrics/histogram.js'
import { Metrics } from '../../gateway/metrics/metrics.js'
import { Series, SLOT_MS } from '../../gateway/metrics/series.js'

const seen = (changes) => ({ rule: 'a', chosen: 'legacy', served: 'legacy', method: 'GET', path: '/a', status: 200, failed: false, ms: 5, part: 'whole', ...changes })

t.test('percentiles are right to within 10%', async (t) => {
  const histogram = new Histogram()
  t.equal(histogram.percentile(50), null)
  for (let ms = 1; ms <= 1000; ms++) histogram.add(ms)
  for (const percent of [10, 50, 90, 99]) t.ok(Math.abs(histogram.percentile(percent) / (10 * percent) - 1) < 0.1, `p${percent}`)
  t.equal(histogram.countUpTo(256), 256)
})

t.test('a series keeps totals for ever, and a trend for five minutes', async (t) => {
  const series = new Series()
  for (let slot = 0; slot < 100; slot++) series.add(2, slot === 99, 5, slot * SLOT_MS)
  t.same([series.latency().count, series.recentLatency(99 * SLOT_MS).count], [100, 6])
  t.same(series.trend(100 * SLOT_MS).slice(-2).map(({ requests, errors }) => [requests, errors]), [[1, 1], [0, 0]])
})

t.test('a fallback is no error of Express\'s, and an overdue request counts once', async (t) => {
  const metrics = new Metrics(0)
  for (const changes of [{ chosen: 'fastify', failed: true }, { part: 'early' }, { part: 'late', status: 504, failed: true }, { status: 499 }]) metrics.observe(seen(changes))
  const { upstreams, fallbacks } = metrics.rules.get('a')
  t.same([fallbacks, upstreams.get('legacy').errors, upstreams.get('legacy').byClass.slice(0, 6)], [1, 1, [1, 0, 1, 0, 0, 1]])
  metrics.keepOnly(new Set())
  t.equal(metrics.rules.size, 0)
})

t.test('route names are bounded, and a scanner uses up none', async (t) => {
  const metrics = new Metrics(0)
  const word = (n) => n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])
  for (let n = 0; n < 5000; n++) metrics.observe(seen({ path: `/${word(n)}`, status: 404 }))
  t.same([...metrics.legacyRoutes.keys()], ['GET /*'])
  for (let n = 0; n < 20_000; n++) metrics.observe(seen({ path: `/${word(n % 90)}/${word(n)}` }))
  t.ok(metrics.legacyRoutes.size <= 2000)
})
