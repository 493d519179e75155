// Runs in a child process: serves one app on a free loopback port.
import { once } from 'node:events'
import http from 'node:http'
import net from 'node:net'
import { loadApp } from '../apps/load.js'
import { host } from './hosting.js'

await host(async (file) => {
  const { handler } = await loadApp(file, { keepIntercepting: true })
  const server = http.createServer(handler)
  // An HTTP server's own listen() stays intercepted, so that the app cannot open its usual port later on.
  net.Server.prototype.listen.call(server, { port: 0, host: '127.0.0.1' })
  await once(server, 'listening')
  return `http://127.0.0.1:${(server.address() as net.AddressInfo).port}`
})
