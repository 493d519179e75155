// One of the drills' two apps: app.ts express|fastify JOURNAL PORT
import { once } from 'node:events'
import { open } from 'node:fs/promises'
import type { Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Readable } from 'node:stream'

const [app, file, port] = process.argv.slice(2)
const journal = await open(file!, 'a')
const CHUNK = Buffer.alloc(65_536)
/** More than the buffers between an app and a client can hold. */
const download = (): Readable => Readable.from(Array(1024).fill(CHUNK), { objectMode: false })

/** The number is on disk before the client hears of it. */
async function write (id: number): Promise<object> {
  await journal.write(`${id}\n`)
  await journal.datasync()
  return { id }
}

async function expressServer (): Promise<Server> {
  const { default: express } = await import('express')
  const server = express()
    .get('/download', (_req, res) => download().pipe(res))
    .get('/:area/:id', (req, res) => res.json({ id: Number(req.params.id) }))
    .post('/:area', express.json(), (req, res, next) => write(req.body.id).then((body) => res.status(201).json(body), next))
    .set('env', 'test')
    .listen(Number(port), '127.0.0.1')
  await once(server, 'listening')
  return server
}

async function fastifyServer (): Promise<Server> {
  const { default: Fastify } = await import('fastify')
  const fastify = Fastify()
    .get<{ Params: { id: string } }>('/:area/:id', async ({ params }) => ({ id: Number(params.id) }))
    .post<{ Body: { id: number } }>('/:area', async ({ body }, reply) => await reply.code(201).send(await write(body.id)))
  await fastify.listen({ port: Number(port), host: '127.0.0.1' })
  return fastify.server
}

const server = app === 'express' ? await expressServer() : await fastifyServer()
console.log(JSON.stringify({ msg: 'listening', url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }))
