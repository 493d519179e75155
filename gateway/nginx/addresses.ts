import { isIP, isIPv4, isIPv6 } from 'node:net'
import type { Address } from '../config/address.js'
import { CrossfadeError } from '../errors.js'

const NAMED_RANGES: Record<string, string[]> = {
  loopback: ['127.0.0.0/8', '::1/128'],
  linklocal: ['169.254.0.0/16', 'fe80::/10'],
  uniquelocal: ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7']
}
const LOOPBACK_OF = new Map([['0.0.0.0', '127.0.0.1'], ['::', '::1']])
const MAPPED_BITS = 96

/** A URL's host may hold `;`, `$` and quotes, which nginx would read as its own. */
export const isPlainHost = (host: string): boolean => /^\w[\w.-]{0,252}$/.test(host) || (isIPv6(host) && !host.includes('%'))

export const formatAddress = ({ host, port }: Address): string => `${isIPv6(host) ? `[${host}]` : host}:${port}`

export function parseAddress (text: string): Address | undefined {
  const [, bracketed, name, digits] = /^(?:\[(.+:.*|:.*)\]|([^:]+)):(\d{1,5})$/.exec(text) ?? []
  const [host, port] = [bracketed ?? name ?? '', Number(digits)]
  return isPlainHost(host) && port >= 1 && port <= 65535 ? { host, port } : undefined
}

/** Where to connect to a listener on this machine. */
export const reachableAt = ({ host, port }: Address): Address => ({ host: LOOPBACK_OF.get(host) ?? host, port })

/** `trustProxy` as the ranges of a `geo` block. */
export function trustedRanges (trustProxy: string[]): string[] {
  return [...new Set(trustProxy.flatMap((entry) => NAMED_RANGES[entry] ?? rangeOf(entry)))]
}

function rangeOf (entry: string): string {
  const [address = '', mask] = entry.split('/')
  if (isIP(address) === 0 || !isPlainHost(address)) {
    throw new CrossfadeError('CROSSFADE_CONFIG', `nginx cannot read \`${entry}\` in \`trustProxy\`.`, 'Write it in the usual form, such as 10.0.0.0/8 or fd00::/8.')
  }
  const bits = mask === undefined ? (isIPv4(address) ? 32 : 128) : isIPv4(mask) ? bitsOf(mask) : Number(mask)
  const mapped = address.replace(/^::ffff:/i, '')
  return mapped !== address && isIPv4(mapped) && bits >= MAPPED_BITS ? `${mapped}/${bits - MAPPED_BITS}` : `${address}/${bits}`
}

function bitsOf (netmask: string): number {
  return netmask.split('.').map((octet) => Number(octet).toString(2)).join('').replaceAll('0', '').length
}
