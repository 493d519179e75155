import express from 'express'
import Fastify from 'fastify'
import { createServer } from 'node:http'
import t from 'tap'
import { compatPlugin, compatServerOptions } from '../../gateway/compat/index.js'
import { folderWith } from '../support/files.js'
import { listen } from '../support/servers.js'
import { startLive } from './support.js'

t.test('under load, a good route migrates, a wrong one is held, and a failing canary goes back', async (t) => {
  const item = (id) => ({ id: Number(id), price: 5, at: new Date() })
  const legacy = express().disable('x-powered-by').get('/:kind/:id', (req, res) => res.json(item(req.params.id)))
  const port = Fastify({ ...compatServerOptions({ express: 4 }), forceCloseConnections: true })
  await port.register(compatPlugin, { express: 4 })
  let orders = 0
  port.get('/good/:id', async ({ params }) => item(params.id))
  port.get('/wrong/:id', async ({ params }) => ({ ...item(params.id), ...params.id % 7 === 0 && { price: '5' } }))
  port.get('/failing/:id', async ({ params }, reply) => reply.code(++orders > 30 ? 500 : 200).send(item(params.id)))
  t.teardown(() => port.close())

  const live = await startLive(t, { url: await listen(t, createServer(legacy)) }, { url: await port.listen({ host: '127.0.0.1', port: 0 }) }, [
    { route: 'GET /good/:id', stage: 'shadow', autopilot: true },
    { route: 'GET /wrong/:id', stage: 'shadow', autopilot: true },
    { route: 'GET /failing/:id', stage: 'canary', percent: 25 }
  ], {
    dir: folderWith(t),
    rollout: { guard: { latencySlack: '1s' }, shadow: { rechecksPerSecond: 1000 }, autopilot: { steps: [10, 50], minTime: '200ms', comparisons: 50, requests: 30, maxErrorIncrease: 15 } }
  })

  let sent = 0
  const spoiled = []
  const isOver = () => sent > 30_000 || (live.state(0).stage === 'migrated' && live.state(2).stage === 'legacy')
  await Promise.all(Array.from({ length: 8 }, async () => {
    while (!isOver()) {
      const user = sent++
      const kind = ['good', 'wrong', 'failing'][user % 3]
      const { status, text } = await live.as(user, `/${kind}/${user}`)
      if (status !== 200 || JSON.parse(text).price !== 5) spoiled.push(kind)
    }
  }))
  await live.close()

  const moves = live.rollout.stages.history().filter(({ rule }) => rule === 'GET /good/:id').reverse()
  t.same(moves.map(({ by, to }) => `${by} ${to.percent ?? to.stage}`), ['autopilot 10', 'autopilot 50', 'autopilot migrated'])
  t.equal(live.state(1).stage, 'shadow')
  t.match(live.plan(1).for, 'a fix for type-changed')
  t.match(live.state(2), { stage: 'legacy', by: 'guard', reason: /answered 5xx/ })
  t.same([...new Set(spoiled)], ['failing'])
})
