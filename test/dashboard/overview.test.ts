import { createRequire } from 'node:module'
import { join } from 'node:path'
import t from 'tap'
import { parseConfig } from '../../gateway/config/parse.js'
import { percent } from '../../gateway/dashboard/pages/format.js'
import { at, startAdmin } from '../admin/support.js'
import { folderWith } from '../support/files.js'
import { deadUrl, send } from '../support/servers.js'
import { withKey, wordsOnce } from './support.js'

const EXPRESS = JSON.stringify(createRequire(import.meta.url).resolve('express'))

t.test('without the apps, progress comes from rules and traffic', async (t) => {
  const { adminUrl, servedBy } = await startAdmin(t, [{ prefix: '/new', stage: 'migrated' }, { prefix: '/half', stage: 'canary', percent: 50 }, { prefix: '/old', stage: 'legacy' }])
  t.match(await wordsOnce(adminUrl, '/'), 'Express has served nothing since this gateway started')
  for (const path of ['/new', '/new', '/new', '/reports/1', '/reports/2']) await servedBy(path)
  const words = await wordsOnce(adminUrl, '/', /2 Express Requests/)
  t.match(words, 'Routes on Fastify 25% 1 Fastify 1 split 2 Express From rules and observed traffic.')
  t.match(words, 'Traffic on Fastify 60%')
  t.match(words, 'GET /reports/:id no rule 2')
})

t.test('with the apps, it comes from their routes, joined with traffic', async (t) => {
  const { adminUrl, gateway, config, servedBy } = await startAdmin(t, [{ prefix: '/new', stage: 'migrated' }])
  const folder = folderWith(t, { 'app.cjs': `module.exports = require(${EXPRESS})()\nfor (const path of ['/new', '/new/:id', '/tags/:tag', '/unused']) module.exports.get(path, (req, res) => res.end())` })
  await gateway.apply(parseConfig({ ...config, apps: { legacy: join(folder, 'app.cjs') } }))
  t.match(await wordsOnce(adminUrl, '/'), 'dashboard.readRoutes', 'no app is started unasked')
  const dashboard = { readRoutes: true }
  await gateway.apply(parseConfig({ ...config, dashboard, apps: { legacy: join(folder, 'app.cjs') } }))
  for (const path of ['/tags/red', '/tags/blue']) await servedBy(path)
  t.match(await wordsOnce(adminUrl, '/'), 'while the apps', 'the page does not wait')
  const words = await wordsOnce(adminUrl, '/', /own route table/)
  t.match(words, '50% 2 Fastify 0 split 2 Express')
  t.match(words, /GET \/tags\/:tag not moved yet 2 .* GET \/unused not moved yet 0/)

  await gateway.apply(parseConfig({ ...config, dashboard, apps: { legacy: join(folder, 'missing.cjs') } }))
  t.match(await wordsOnce(adminUrl, '/', /did not load/), 'the Express app did not load')
})

t.test('an upstream that is down is named before any request fails', async (t) => {
  const { adminUrl, gateway, config, upstreams } = await startAdmin(t, [])
  await gateway.apply(parseConfig({ ...config, upstreams: { ...upstreams, fastify: await deadUrl() } }))
  t.match(await wordsOnce(adminUrl, '/', /unreachable/), /Fastify takes no connections .*ECONNREFUSED.* Express reachable .* Fastify unreachable/)
})

t.test('500 rules are paged, filtered and sorted, the urgent first', async (t) => {
  const { adminUrl, call, servedBy } = await startAdmin(t, Array.from({ length: 500 }, (_, index) => ({ prefix: `/r${index}`, stage: 'migrated' })))
  const names = async (query) => [...(await send(adminUrl, `/?${query}`, withKey)).text.matchAll(/id="rule-%2F(\w+)"/g)].map(([, name]) => name)
  await servedBy('/r77')
  await call('POST', at('/r321', '/rollback'))
  t.match(await names(''), { length: 50, 0: 'r321', 1: 'r0' })
  t.match(await names('sort=traffic'), { 0: 'r77' })
  t.same(await names('show=attention'), ['r321'])
  t.same(await names('q=R499'), ['r499'])
  t.match(await names('page=99'), { length: 50, 49: 'r499' })
  t.same(await names('page=x&sort=y&show=z&q=a&q=b'), await names(''))
})

t.test('a share is never rounded to all or to none', async (t) => {
  t.same([1, 0.99999, 0.5, 0.00001, 0, NaN].map(percent), ['100%', '99.9%', '50%', '<0.1%', '0%', '–'])
})
