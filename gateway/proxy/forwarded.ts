import type { IncomingMessage } from 'node:http'
import type { Socket } from 'node:net'
import proxyAddr from 'proxy-addr'

/** Who asked, for what, and how, as far as the gateway can vouch for it. */
export interface Forwarded {
  /** The nearest address that is not a trusted proxy. */
  client: string
  /** The values of X-Forwarded-For, -Proto and -Host. */
  chain: string
  proto: string
  host: string | undefined
}

/** A client's own X-Forwarded headers count only when it connects from a `trustProxy` address. */
export function forwardedReader (trustProxy: string[]): (req: IncomingMessage) => Forwarded {
  const isTrusted = proxyAddr.compile(trustProxy)
  const trustedSockets = new WeakMap<Socket, boolean>()
  const trusts = (socket: Socket, peer: string): boolean => {
    const trusted = trustedSockets.get(socket) ?? isTrusted(peer, 0)
    trustedSockets.set(socket, trusted)
    return trusted
  }

  return (req) => {
    const { socket, headers } = req
    const peer = plain(socket.remoteAddress ?? 'unknown')
    if (trustProxy.length === 0 || !trusts(socket, peer)) return { client: peer, chain: peer, proto: 'http', host: headers.host }
    const earlier = headers['x-forwarded-for']
    return {
      client: earlier ? plain(proxyAddr(req, isTrusted) ?? peer) : peer,
      chain: earlier ? `${earlier}, ${peer}` : peer,
      proto: headers['x-forwarded-proto'] as string | undefined ?? 'http',
      host: headers['x-forwarded-host'] as string | undefined ?? headers.host
    }
  }
}

/** A dual-stack listener shows IPv4 clients as IPv6, and a canary must place them alike on every gateway. */
function plain (address: string): string {
  return address.startsWith('::ffff:') && address.includes('.') ? address.slice('::ffff:'.length) : address
}
