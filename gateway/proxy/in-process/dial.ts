import http, { type IncomingMessage } from 'node:http'
import type { App } from '../../apps/app.js'
import { connectInMemory } from '../../apps/memory.js'
import type { Dial } from '../transports/dial.js'

/** What an app may have attached to its own server, beside requests. */
const EVENTS = ['upgrade', 'connect', 'checkContinue', 'checkExpectation']

/** The gateway ends X-Forwarded-For with the address that really connected. */
function showClient (req: IncomingMessage): void {
  const remoteAddress = String(req.headers['x-forwarded-for'] ?? '127.0.0.1').split(', ').at(-1)
  Object.assign(req.socket, { remoteAddress })
}

/**
 * In-memory connections to an app in this process, for what cannot be a plain call of its handler: handshakes,
 * Expect, fallbacks and shadow copies. They then take the same code as for a URL.
 */
export function memoryDialer (app: App): Dial {
  const server = http.createServer({ maxHeaderSize: 2 ** 21 }, (req, res) => {
    showClient(req)
    callHandler(app, req, res, () => res.destroy())
  })
  const dial: Dial = (_protocol, done) => {
    // Looked at now, since Socket.IO and Next.js may attach theirs after the start.
    for (const event of EVENTS.filter((name) => server.listenerCount(name) === 0 && app.server?.listenerCount(name))) {
      server.on(event, (req: IncomingMessage, ...rest: unknown[]) => {
        showClient(req)
        app.server!.emit(event, req, ...rest)
      })
    }
    process.nextTick(done, null, connectInMemory(server).setDefaultEncoding('latin1').on('error', () => {}))
  }
  dial.timeout = 0
  return dial
}

/** A handler that throws or rejects fails its own request, and not the gateway. */
export function callHandler (app: App, req: IncomingMessage, res: http.ServerResponse, onError: (error: Error) => void): void {
  try {
    const result: unknown = app.handler(req, res)
    if (result instanceof Promise) result.catch(onError)
  } catch (error) {
    onError(error as Error)
  }
}
