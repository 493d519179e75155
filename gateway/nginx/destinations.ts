import { type Address, addressOf } from '../config/address.js'
import type { Config } from '../config/schema.js'
import { formatAddress } from './addresses.js'
import { certifiedName, isStraight, type Plan, type Straight, type Way } from './plan.js'
import { block, paragraphs } from './syntax.js'

/** nginx cannot turn a timeout off. */
export const NEVER = '24d'

type Kind = 'retry' | 'stream' | 'once' | 'held' | 'again'

/** nginx ignores case in an upstream's name, and the config does not. */
const poolOf = (upstream: string): string => `app.${upstream.replace(/[A-Z]/g, '.$&')}`

/** The start of the names of a way's locations. Each ends in one of the kinds of `$crossfade_kind`. */
export function destinationOf (way: Way): string {
  if (!isStraight(way)) return 'gateway'
  return `${poolOf(way.upstream)}${way.strip === undefined ? '' : `/strip${way.strip}`}${way.fallback === true ? '/fallback' : ''}`
}

/** Each app location that the plan can lead to. */
export function straightWays ({ entries, legacy }: Plan): Straight[] {
  const ways = [legacy, ...entries.map(({ way }) => way)].filter(isStraight)
  const all = ways.flatMap((way) => way.fallback === true ? [{ ...way, fallback: false }, way] : way)
  return [...new Map(all.map((way) => [destinationOf(way), way])).values()]
}

function pool (name: string, addresses: Address[], maxFails: number): string[] {
  const health = addresses.length > 1 ? ` max_fails=${maxFails} fail_timeout=2s` : ''
  return block(`upstream ${name}`, [...addresses.map((address) => `server ${formatAddress(address)}${health};`), 'keepalive 128;', 'keepalive_timeout 4s;'])
}

export function pools (config: Config, ways: Straight[], gateways: Address[]): string[] {
  const names = [...new Set(ways.map(({ upstream }) => upstream))]
  return [
    '# Idle connections are dropped before Node drops them, at 5 seconds, so that no write meets a closing one.',
    // One bad request can break an app's connection at every address, but not a gateway's.
    ...paragraphs(pool('gateway', gateways, 1), ...names.map((name) => pool(poolOf(name), config.upstreams[name]!.urls.map(addressOf), 3)))
  ]
}

/** Splits the raw target for each depth at which a prefix is stripped. */
export function stripMaps (ways: Straight[]): string[] {
  const depths = [...new Set(ways.flatMap(({ strip }) => strip ?? []))]
  return depths.flatMap((depth) => {
    const prefix = `(?:/[^/?]*+){${depth}}`
    return [
      ...block(`map $request_uri $crossfade_head${depth}`, [`"~^(${prefix})" $1;`]),
      ...block(`map $request_uri $crossfade_rest${depth}`, [`"~^${prefix}/?(.*)" /$1;`])
    ]
  })
}

function linesOfKind (destination: string): Record<Kind, string[]> {
  const once = 'proxy_next_upstream off;'
  return {
    retry: [],
    stream: [`proxy_read_timeout ${NEVER};`],
    once: [once],
    // The whole body is held in memory, or a second attempt would send part of it.
    held: [once, 'proxy_request_buffering on;', 'client_body_buffer_size 128k;', `error_page 502 504 = @${destination}/again;`],
    again: ['if ($upstream_bytes_sent != 0) { return 502; }', once]
  }
}

function located (destination: string, lines: string[], kinds: Kind[]): string[] {
  const own = linesOfKind(destination)
  return kinds.flatMap((kind) => block(`location @${destination}/${kind}`, [...new Set([...own[kind], ...lines])]))
}

function appLines (config: Config, { upstream: name, strip }: Straight, setsHost: boolean): string[] {
  const upstream = config.upstreams[name]!
  const { protocol, host } = new URL(upstream.urls[0]!)
  const connect = upstream.timeouts?.connect
  return [
    ...config.debug.upstreamHeader ? [`add_header X-Crossfade-Upstream ${name} always;`] : [],
    ...setsHost ? [`set $crossfade_host ${upstream.preserveHost ? '$crossfade_asked_host' : host};`] : [],
    ...strip === undefined ? [] : [`set $crossfade_prefix $crossfade_head${strip};`],
    ...connect === undefined ? [] : [`proxy_connect_timeout ${connect}ms;`],
    ...protocol === 'https:' ? tlsLines(certifiedName(upstream), upstream.ca!) : [],
    `proxy_pass ${protocol}//${poolOf(name)}${strip === undefined ? '' : `$crossfade_rest${strip}`};`
  ]
}

function tlsLines (name: string, ca: string): string[] {
  return [
    'proxy_ssl_verify on;',
    'proxy_ssl_verify_depth 10;',
    `proxy_ssl_trusted_certificate "${ca}";`,
    `proxy_ssl_name ${name};`,
    'proxy_ssl_server_name on;',
    'proxy_ssl_protocols TLSv1.2 TLSv1.3;'
  ]
}

export function locations (config: Config, plan: Plan, ways: Straight[], hasLists: boolean): string[] {
  const kinds: Kind[] = hasLists ? ['retry', 'stream', 'once', 'held', 'again'] : ['retry', 'stream', 'once']
  // A variable outlives a fallback, so once one location changes the Host, all must set it.
  const setsHost = ways.some(({ upstream }) => !config.upstreams[upstream]!.preserveHost)
  const gateway = [...setsHost ? ['set $crossfade_host $crossfade_asked_host;'] : [], `proxy_read_timeout ${NEVER};`, 'proxy_pass http://gateway;']
  const fallback = `error_page 502 = @${destinationOf(plan.legacy)}/$crossfade_kind;`
  return paragraphs(located('gateway', gateway, kinds), ...ways.map((way) => {
    const lines = appLines(config, way, setsHost)
    return way.fallback === true ? located(destinationOf(way), [fallback, ...lines], ['retry', 'stream']) : located(destinationOf(way), lines, kinds)
  }))
}
