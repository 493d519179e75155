import { randomUUID } from 'node:crypto'
import express from 'express'
import jwt from 'jsonwebtoken'
import t from 'tap'
import { checkParity } from '../../gateway/parity/index.js'
import { asText } from '../../gateway/parity/report/text.js'
import { serve } from '../support/servers.js'
import { NOISY_PORTS } from './noisy-ports.js'
import { checkPort, onExpress, onFastify } from './ports.js'

const RUNS = Number(process.env.NOISE_RUNS ?? 3)
// Express prints the errors that the probes cause.
console.error = () => {}
t.jobs = 8
t.setTimeout(180_000)

for (const [name, port] of Object.entries(NOISY_PORTS)) {
  t.test(`no alarm for ${name}`, async (t) => {
    const reports = await Promise.all(Array.from({ length: RUNS }, () => checkPort(port)))
    t.strictSame(reports.filter(({ summary }) => summary.matched !== summary.total || summary.total < 2).map((report) => asText(report)), [])
  })
}

t.test('no alarm for an app\'s own host in links', async (t) => {
  const start = (id) => serve(t, express()
    .get('/notes', (req, res) => res.json({ next: `http://${req.headers.host}/notes?page=2` }))
    .post('/notes', (req, res) => res.status(201).location(`http://${req.headers.host}/notes/${id++}`).end()))
  for (let run = 0; run < RUNS; run++) {
    const report = await checkParity({ legacy: await start(1), fastify: await start(50), cases: ['GET /notes', 'POST /notes'], writes: true })
    t.ok(report.ok, 'matches', { report: asText(report) })
  }
})

const [ADA, BOB] = [randomUUID(), randomUUID()]
const token = (role, expiresIn) => () => ({ token: jwt.sign({ role }, 'secret', { expiresIn }) })
const FAULTS = {
  'a UUID turned number': [() => ({ id: randomUUID() }), () => ({ id: 7 }), '$.id'],
  'a UUID turned digits': [() => ({ id: randomUUID() }), () => ({ id: '1234567' }), '$.id'],
  'a stored date': [() => ({ born: '2020-01-01T00:00:00.000Z' }), () => ({ born: '2020-01-01T00:00:01.000Z' }), '$.born'],
  'a clock in another unit': [() => ({ now: Date.now() }), () => ({ now: Math.floor(Date.now() / 1000) }), '$.now'],
  'a clock in another zone': [() => ({ now: new Date() }), () => ({ now: new Date(Date.now() + 3_600_000) }), '$.now'],
  'a wrong value beside a noisy one': [() => ({ id: randomUUID(), total: 5 }), () => ({ id: randomUUID(), total: 6 }), '$.total'],
  'a wrong word beside a noisy one': [() => ({ text: `Order ${randomUUID()} paid` }), () => ({ text: `Order ${randomUUID()} open` }), '$.text'],
  'the id of another record': [() => ({ id: 1, author: { id: 2 } }), () => ({ id: 1, author: { id: 3 } }), '$.author.id'],
  'a stored UUID': [() => ({ ownerId: ADA }), () => ({ ownerId: BOB }), '$.ownerId'],
  'an error code': [() => ({ code: 'EMAIL_TAKEN' }), () => ({ code: 'DUPLICATE_KEY' }), '$.code'],
  'a slug': [() => ({ slug: 'hello-world' }), () => ({ slug: 'hello_world' }), '$.slug'],
  'a token\'s type': [() => ({ tokenType: 'Bearer' }), () => ({ tokenType: 'bearer' }), '$.tokenType']
}

async function placesFound (route, ours, theirs) {
  const withOwner = (on, make) => (app) => [on('GET /owner', () => ({ id: ADA })), on(route, make)].forEach((add) => add(app))
  const port = { cases: ['GET /owner', route], express: withOwner(onExpress, ours), fastify: withOwner(onFastify, theirs) }
  const { findings } = await checkPort(port, { probes: false })
  return findings.flatMap(({ places }) => places)
}

for (const [name, [ours, theirs, path]] of Object.entries(FAULTS)) {
  t.test(`noise does not hide ${name}`, async (t) => {
    for (const route of ['GET /order', 'POST /order']) t.strictSame(await placesFound(route, ours, theirs), [`body ${path}`], route)
  })
}

t.test('a new JWT must have the same claims and lifetime', async (t) => {
  for (const theirs of [token('admin', '1h'), token('user', '1d')]) t.strictSame(await placesFound('POST /login', token('user', '1h'), theirs), ['body $.token'])
})

t.test('an update must return the id that the record had', async (t) => {
  t.strictSame(await placesFound('PATCH /order', () => ({ id: BOB }), () => ({ id: randomUUID() })), ['body $.id'])
})
