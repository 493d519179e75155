// The app behind every proxy: as cheap as Fastify gets, so that the proxy's cost shows.
import { Readable } from 'node:stream'
import Fastify, { type FastifyInstance } from 'fastify'

const MEGABYTE = Buffer.alloc(2 ** 20, 'x')

export function buildApp (): FastifyInstance {
  const app = Fastify()
  app.addContentTypeParser('application/octet-stream', (_request, stream, done) => {
    let bytes = 0
    stream.on('data', (chunk: Buffer) => { bytes += chunk.length }).on('end', () => done(null, { bytes }))
  })
  app.get('/api/r7/items/:id', (_request, reply) => reply.send({ hello: 'world' }))
  app.post('/api/r7/items', (_request, reply) => reply.send({ stored: true }))
  app.post('/api/r7/upload', (request, reply) => reply.send(request.body))
  app.get('/api/r7/file', (_request, reply) => reply.send(MEGABYTE))
  app.get<{ Params: { size: string } }>('/api/r7/megabytes/:size', (request, reply) => reply.send(megabytes(Number(request.params.size))))
  app.get('/api/r7/events', (_request, reply) => {
    reply.hijack().raw.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders()
  })
  return app
}

export function megabytes (count: number): Readable {
  return Readable.from(new Array(count).fill(MEGABYTE), { objectMode: false })
}
