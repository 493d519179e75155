import { isIP } from 'node:net'
import { addressOf } from '../config/address.js'
import type { Config, Rule, Upstream } from '../config/schema.js'
import { parsePattern, type Pattern } from '../routing/pattern.js'
import { describePosition, type Position } from '../routing/position.js'
import { isPlainHost } from './addresses.js'
import { rankOf, regexOf } from './patterns.js'

/** An app that nginx reaches by itself. */
export interface Straight {
  upstream: string
  /** How many segments `stripPrefix` removes. */
  strip?: number
  /** Whether Express may answer a read that this app cannot. */
  fallback?: boolean
}

/** An app, or the reason why the gateway is needed. */
export type Way = Straight | { because: string }

export interface Entry { name: string, regex: string, way: Way }

export interface Plan {
  /** The first that matches wins. */
  entries: Entry[]
  unmatched: Way
  /** Where Express is reached, to fall back to it. */
  legacy: Way
}

export const isStraight = (way: Way): way is Straight => 'upstream' in way

/** The name that an HTTPS upstream's certificate must have. */
export const certifiedName = ({ servername, urls }: Upstream): string => servername ?? addressOf(urls[0]!).host

/** What nginx cannot do for this upstream as the gateway does, if anything. */
function obstacleIn (upstream: Upstream): string | undefined {
  const { urls, timeouts, ca } = upstream
  if (upstream.module !== undefined) return 'is a module'
  if (upstream.http2) return 'speaks HTTP/2'
  if (timeouts?.response !== undefined || timeouts?.idle !== undefined) return 'has its own timeouts'
  if (urls.length > 1 && upstream.balance === 'sticky') return 'is sticky'
  if (urls.length > 1 && !upstream.preserveHost) return 'needs a Host for each address'
  const addresses = urls.map(addressOf)
  if (!addresses.every(({ host, port }) => isPlainHost(host) && port > 0)) return 'has an address that nginx cannot read'
  if (urls.every((url) => url.startsWith('http:'))) return undefined
  if (urls.some((url) => url.startsWith('http:'))) return 'mixes HTTP and HTTPS'
  if (ca === undefined) return 'has no `ca`, and nginx has no authorities of its own'
  if (!/^[\w /.:@+-]{1,1000}$/.test(ca)) return 'has a `ca` path that nginx cannot read'
  // nginx checks one name for all addresses, and never an IP address.
  const name = certifiedName(upstream)
  const isOneName = upstream.servername !== undefined || addresses.every(({ host }) => host === name)
  return isOneName && isIP(name) === 0 && isPlainHost(name) ? undefined : 'needs a `servername` for nginx to verify'
}

function wayTo (config: Config, straight: Straight): Way {
  const obstacle = obstacleIn(config.upstreams[straight.upstream]!)
  return obstacle === undefined ? straight : { because: `upstream ${straight.upstream} ${obstacle}` }
}

function needOf (config: Config, rule: Rule, position: Position): string | undefined {
  if (rule.when !== undefined) return 'when'
  if (rule.autopilot !== false) return 'autopilot'
  if (rule.deprecation !== undefined) return 'deprecation'
  if (rule.timeouts?.response !== undefined || rule.timeouts?.idle !== undefined) return 'timeouts'
  if (rule.rateLimit ?? config.rateLimit) return 'rateLimit'
  const isInFlight = position.stage === 'shadow' || position.stage === 'canary' || position.writePercent !== undefined
  return rule.to === undefined && isInFlight ? describePosition(position) : undefined
}

function wayOf (config: Config, rule: Rule, position: Position, depth: number): Way {
  const because = needOf(config, rule, position)
  if (because !== undefined) return { because }
  if (rule.to !== undefined) return wayTo(config, { upstream: rule.to, strip: rule.stripPrefix ? depth : undefined })
  // A stage set at run time can outlive the upstream that it needs.
  const isMoved = position.stage === 'migrated' && config.upstreams.fastify !== undefined
  return wayTo(config, isMoved ? { upstream: 'fastify', fallback: rule.fallback } : { upstream: 'legacy' })
}

/** Who takes each rule's requests. The gateway is never the wrong answer, so it gets whatever is in doubt. */
export function planOf (config: Config, positionOf: (rule: Rule) => Position): Plan {
  const ranked = config.routes.map((rule) => {
    const pattern = parsePattern(rule) as Pattern
    const { regex, exact } = regexOf(pattern)
    const way = exact ? wayOf(config, rule, positionOf(rule), pattern.segments.length) : { because: 'too long for nginx' }
    return { rank: `${rankOf(pattern)}${rule.when === undefined ? 1 : 0}`, entry: { name: rule.name, regex, way } }
  })
  ranked.sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank))
  const legacy = wayTo(config, { upstream: 'legacy' })
  return { entries: ranked.map(({ entry }) => entry), legacy, unmatched: config.rateLimit === undefined ? legacy : { because: 'rateLimit' } }
}
