import { once } from 'node:events'
import http from 'node:http'

/** Listens on a free loopback port until the test ends, and returns the server's URL. */
export async function listen (t, server, { port = 0, scheme = 'http' } = {}) {
  const sockets = new Set()
  server.on('connection', (socket) => {
    sockets.add(socket)
    socket.on('close', () => sockets.delete(socket))
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  t.teardown(() => {
    server.close()
    for (const socket of sockets) socket.destroy()
  })
  return `${scheme}://127.0.0.1:${server.address().port}`
}

export const serve = (t, handler) => listen(t, http.createServer(handler))

/** A loopback URL on which nothing listens. */
export async function deadUrl () {
  const server = http.createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return `http://127.0.0.1:${port}`
}

export async function readAll (stream) {
  const chunks = []
  for await (const chunk of stream) chunks.push(chunk)
  return Buffer.concat(chunks)
}

/** One request on its own connection. Unlike fetch, it leaves the target and the headers alone. */
export async function send (origin, path = '/', { body, ...options } = {}) {
  const [res] = await once(http.request(origin, { path, agent: false, ...options }).end(body), 'response')
  const bytes = await readAll(res)
  return { status: res.statusCode, headers: res.headers, body: bytes, text: bytes.toString() }
}
