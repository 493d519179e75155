// Runs in a child process: a gateway whose one rule, with the guard on, sends everything to one app.
import { createGateway } from '../index.js'
import { host } from './hosting.js'

await host(async (origin) => {
  const gateway = await createGateway({
    listen: { host: '127.0.0.1', port: 0 },
    upstreams: { legacy: origin, fastify: origin },
    routes: [{ prefix: '/', stage: 'migrated' }],
    logLevel: 'error'
  })
  return await gateway.listen()
})
