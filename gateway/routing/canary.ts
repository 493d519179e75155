import type { Config } from '../config/schema.js'
import { headerOf, type RequestFacts } from './request.js'

export interface ClientKey { from: 'cookie' | 'header' | 'authorization' | 'address', value: string }

/** What tells one user from another. The value may be a credential: hash it, never keep it. */
export function clientKey (request: RequestFacts, sticky: Config['sticky']): ClientKey {
  const cookie = sticky.cookie && cookieOf(headerOf(request, 'cookie'), sticky.cookie)
  if (cookie) return { from: 'cookie', value: cookie }
  const header = sticky.header && headerOf(request, sticky.header.toLowerCase())
  if (header) return { from: 'header', value: header }
  const authorization = headerOf(request, 'authorization')
  if (authorization) return { from: 'authorization', value: authorization }
  return { from: 'address', value: request.address }
}

function cookieOf (header: string | undefined, name: string): string | undefined {
  for (const pair of header?.split(';') ?? []) {
    const equals = pair.indexOf('=')
    if (equals !== -1 && pair.slice(0, equals).trim() === name) return pair.slice(equals + 1).trim()
  }
  return undefined
}

/**
 * A user's fixed place in [0, 100). They are in every canary whose percent is above it, so raising a percent only
 * adds users, and related routes move together. Changing this function would move users between sides on upgrade.
 */
export function placeOf (key: string): number {
  // FNV-1a, then MurmurHash3's finaliser: alone, FNV leaves consecutive ids close together.
  let hash = 0x811c9dc5
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193)
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b)
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35)
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32 * 100
}
