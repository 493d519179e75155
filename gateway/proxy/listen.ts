import { once } from 'node:events'
import { type AddressInfo, isIPv6 } from 'node:net'
import type { FastifyInstance } from 'fastify'
import { codeOf, CrossfadeError, messageOf } from '../errors.js'

/** Room for a burst of new connections. The kernel caps it at its own limit. */
const BACKLOG = 4096

/** Returns the URL. `key` names the config key that an error should point to. */
export async function listenOn (app: FastifyInstance, { host, port }: { host: string, port: number }, key: string): Promise<string> {
  await app.ready()
  try {
    // Not app.listen: for `localhost` it opens a second server, which would lack our listeners.
    await once(app.server.listen({ host, port, backlog: BACKLOG }), 'listening')
  } catch (error) {
    const next = codeOf(error) === 'EADDRINUSE'
      ? `Stop the program that holds the port, or change ${key}.port.`
      : `Check ${key}.host and ${key}.port: the address must be this machine's, and a port below 1024 needs privileges.`
    throw new CrossfadeError('CROSSFADE_LISTEN', `Cannot listen on ${host}:${port}: ${messageOf(error)}`, next, { cause: error })
  }
  const bound = app.server.address() as AddressInfo
  return `http://${isIPv6(bound.address) ? `[${bound.address}]` : bound.address}:${bound.port}`
}
