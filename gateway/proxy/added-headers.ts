import type { Config, Rule } from '../config/schema.js'
import { type HeaderList, pairsOf } from './transports/transport.js'

/** What the config adds to a response that already has the headers `own`. Undefined when that is nothing. */
export function addedHeaders (config: Config, rule: Rule | undefined, upstream: string, own: HeaderList): HeaderList | undefined {
  const side = config.debug.upstreamHeader ? ['X-Crossfade-Upstream', upstream] : undefined
  if (rule?.deprecation === undefined) return side
  const { since, sunset, successor } = rule.deprecation
  // Each of these may stand only once, and the app knows its own route best.
  const lacks = (name: string): boolean => !pairsOf(own).some(([given]) => given.toLowerCase() === name)
  return [
    ...side ?? [],
    ...lacks('deprecation') ? ['Deprecation', `@${Math.floor(since.getTime() / 1000)}`] : [],
    ...sunset !== undefined && lacks('sunset') ? ['Sunset', sunset.toUTCString()] : [],
    ...successor === undefined ? [] : ['Link', `<${successor}>; rel="successor-version"`]
  ]
}
