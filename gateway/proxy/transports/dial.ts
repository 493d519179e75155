import net from 'node:net'
import tls from 'node:tls'
import { addressOf, serverNameOf } from '../../config/address.js'

export interface DialOptions { timeout: number, ca: Buffer | undefined, servername: string | undefined }

export interface Dial {
  (protocol: 'http/1.1' | 'h2', done: (error: Error | null, socket: net.Socket) => void): void
  timeout: number
}

const TCP_KEEP_ALIVE_MS = 60_000

/** Opens connections to one origin. A socket is handed over only once it is connected and verified. */
export function dialer (origin: URL, { timeout, ca, servername }: DialOptions): Dial {
  const secure = origin.protocol === 'https:'
  const { host, port } = addressOf(origin.href)
  const secureContext = secure ? tls.createSecureContext({ ca }) : undefined
  // The certificate is checked against the configured name, never against a client's Host header.
  const name = servername ?? serverNameOf(origin.href)

  const dial: Dial = (protocol, done) => {
    const socket = secure
      ? tls.connect({ host, port, secureContext, servername: name, ALPNProtocols: [protocol] })
      : net.connect({ host, port })
    const timer = setTimeout(() => {
      socket.destroy(Object.assign(new Error(`no connection within ${timeout} ms`), { code: 'ETIMEDOUT' }))
    }, timeout)
    const settle = (error?: Error): void => {
      clearTimeout(timer)
      // Whoever takes the socket listens for errors a tick later, and an error in between must not crash us.
      socket.off('error', settle).on('error', () => {})
      done(error ?? null, socket)
    }
    // Node writes flushed headers in the socket's default encoding, and UTF-8 would garble non-ASCII bytes.
    socket.setNoDelay(true).setKeepAlive(true, TCP_KEEP_ALIVE_MS).setDefaultEncoding('latin1')
    socket.once('error', settle).once(secure ? 'secureConnect' : 'connect', settle)
  }
  dial.timeout = timeout
  return dial
}
