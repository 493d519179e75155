import type { Server } from 'node:http'
import type { Socket } from 'node:net'
import { duplexPair } from 'node:stream'

function self (this: Socket): Socket {
  return this
}

const LIKE_TCP = {
  remoteAddress: '127.0.0.1', remoteFamily: 'IPv4', localAddress: '127.0.0.1', setTimeout: self, setNoDelay: self, setKeepAlive: self, ref: self, unref: self
}

/** A connection to a server that has no port. Injecting would rewire prototypes that every Express app in the process shares. */
export function connectInMemory (server: Server): Socket {
  const [ours, theirs] = duplexPair().map((end) => Object.assign(end, LIKE_TCP, { resetAndDestroy: end.destroy })) as unknown as [Socket, Socket]
  ours.on('close', () => {
    // As over TCP, the app first sees the end of the stream.
    theirs.push(null)
    setImmediate(() => theirs.destroy())
  })
  theirs.on('close', () => ours.push(null))
  server.emit('connection', theirs)
  return ours
}
