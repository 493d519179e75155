import { once } from 'node:events'
import { type AddressInfo, createServer } from 'node:net'

const DEFAULTS = { GATEWAY_PORT: '8080', ADMIN_PORT: '8081', LEGACY_PORT: '3000', FASTIFY_PORT: '3001' }

type Ports = typeof DEFAULTS

/** The example's ports, each checked to be free. 0 picks one. */
export async function freePorts (env: NodeJS.ProcessEnv): Promise<Ports> {
  const ports = { ...DEFAULTS }
  // All are held until the end, which also catches two variables that name one port.
  const probes = []
  try {
    for (const name of Object.keys(ports) as Array<keyof Ports>) {
      const port = env[name] || DEFAULTS[name]
      if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Error(`${name} must be a port from 0 to 65535, not "${port}".`)
      const probe = createServer((socket) => socket.destroy()).listen(Number(port), '127.0.0.1')
      probes.push(probe)
      await once(probe, 'listening').catch((error: NodeJS.ErrnoException) => {
        const problem = error.code === 'EADDRINUSE' ? 'is taken' : `cannot be used (${error.code})`
        throw new Error(`Port ${port} ${problem}. Set ${name} to another, or to 0 for any free one: ${name}=0 npm run ${process.env.npm_lifecycle_event ?? 'start'}`)
      })
      ports[name] = String((probe.address() as AddressInfo).port)
    }
    return ports
  } finally {
    for (const probe of probes) await once(probe.close(), 'close')
  }
}
