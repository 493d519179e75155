import { isIP } from 'node:net'

export interface Address { host: string, port: number }

export function addressOf (origin: string): Address {
  const { hostname, port, protocol } = new URL(origin)
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || (protocol === 'https:' ? 443 : 80)) }
}

/** The name to send in a TLS handshake. RFC 6066 3 allows no address there. */
export function serverNameOf (origin: string): string | undefined {
  const { host } = addressOf(origin)
  return isIP(host) === 0 ? host : undefined
}
