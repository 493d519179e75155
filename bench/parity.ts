// Times 1,000 cases over loopback. Both apps run in this process, so their work is in the figures.
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { loadavg } from 'node:os'
import express from 'express'
import Fastify from 'fastify'
import { compatPlugin, compatServerOptions } from '../gateway/compat/index.js'
import { checkParity } from '../gateway/parity/index.js'

const CASES = 1000
const ROUTES = 25

type Handler = (id: string) => object

const order: Handler = (id) => ({ id, total: 120, lines: Array.from({ length: 10 }, (_, line) => ({ line, name: `Item ${line}` })) })
const noisy: Handler = (id) => ({ ...order(id), requestId: randomUUID(), at: new Date() })
const wrong: Handler = (id) => ({ ...order(id), total: 100 })

async function measure (name: string, onExpress: Handler, onFastify: Handler): Promise<object> {
  const server = express().get('/:kind/:id', (req, res) => { res.json(onExpress(req.params.id)) }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const app = Fastify(compatServerOptions({ express: 4 }))
  await app.register(compatPlugin, { express: 4 })
  app.get<{ Params: { id: string } }>('/:kind/:id', async ({ params }) => onFastify(params.id))
  const apps = { legacy: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, fastify: await app.listen({ port: 0, host: '127.0.0.1' }) }

  const cases = Array.from({ length: CASES }, (_, index) => `GET /orders${index % ROUTES}/${index}`)
  const started = performance.now()
  const { summary: { total, matched, differed } } = await checkParity({ ...apps, cases })
  const seconds = Number(((performance.now() - started) / 1000).toFixed(1))
  server.close()
  await app.close()
  return { name, seconds, 'with probes': total, matched, differed }
}

console.table([await measure('matching', order, order), await measure('noisy', noisy, noisy), await measure('differing', order, wrong)])
console.log(`Node ${process.version}, load average ${loadavg()[0]!.toFixed(1)}`)
