import http from 'node:http'
import https from 'node:https'

export interface Listening {
  /** The servers that asked to listen, in order. */
  servers: http.Server[]
  first: Promise<http.Server>
  restore: () => void
}

/** Lets HTTP servers believe that they listen, and opens no port: many apps export nothing and just call listen(). */
export function interceptListen (): Listening {
  const servers: http.Server[] = []
  let announce: (server: http.Server) => void
  const first = new Promise<http.Server>((resolve) => { announce = resolve })

  function listen (this: http.Server, ...args: unknown[]): http.Server {
    const [where] = args as [{ port?: unknown } | number | string | undefined]
    const port = Number(typeof where === 'object' ? where?.port : where) || 0
    const done = args.find((arg) => typeof arg === 'function')
    if (done !== undefined) this.once('listening', done as () => void)
    this.address = () => ({ address: '127.0.0.1', family: 'IPv4', port })
    servers.push(this)
    process.nextTick(() => {
      this.emit('listening')
      announce(this)
    })
    return this
  }

  const prototypes = [http.Server.prototype, https.Server.prototype]
  for (const prototype of prototypes) Object.assign(prototype, { listen })
  return {
    servers,
    first,
    // They inherit the real one from net.Server.
    restore: () => prototypes.forEach((prototype) => Reflect.deleteProperty(prototype, 'listen'))
  }
}
