import { CrossfadeError } from '../errors.js'
import { readAccessLog } from '../traffic/access-log.js'
import { routeFinder } from './match.js'
import type { Route } from './types.js'

export interface Traffic {
  requests: number
  /** Requests for no listed route: static files and 404s. */
  unmatched: number
  unreadableLines: number
  hits: Map<Route, number>
}

export async function countTraffic (files: readonly string[], routes: readonly Route[]): Promise<Traffic> {
  const routeFor = routeFinder(routes)
  const traffic: Traffic = { requests: 0, unmatched: 0, unreadableLines: 0, hits: new Map() }
  for (const file of files) {
    const before = traffic.requests
    for await (const { entry } of readAccessLog(file)) {
      if (entry === undefined) {
        traffic.unreadableLines++
        continue
      }
      const route = routeFor(entry.method, entry.url)
      traffic.requests++
      if (route === undefined) traffic.unmatched++
      else traffic.hits.set(route, (traffic.hits.get(route) ?? 0) + 1)
    }
    // Otherwise every route would be marked as one that nobody calls.
    if (traffic.requests === before) throw new CrossfadeError('CROSSFADE_FILE', `${file} holds no request.`, 'Give an access log in the common, combined, morgan or JSON lines format.')
  }
  return traffic
}
