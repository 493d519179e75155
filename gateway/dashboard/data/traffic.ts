import type { Metrics } from '../../metrics/metrics.js'
import { SLOT_MS } from '../../metrics/series.js'
import { mapInSlices } from '../../rollout/slices.js'

const RECENT_SLOTS = 60_000 / SLOT_MS

export interface Recent { requests: number, errors: number }

export interface UpstreamTraffic extends Recent {
  /** Requests in each slot of the last five minutes. */
  trend: number[]
  lastAt?: number
}

/** `requests` and `errors` cover the last minute. */
export interface Traffic {
  upstreams: Map<string, UpstreamTraffic>
  rules: Map<string, Recent & { fastifyErrors: number }>
}

export async function recentTraffic (metrics: Metrics): Promise<Traffic> {
  const traffic: Traffic = { upstreams: new Map(), rules: new Map() }
  const { now } = metrics
  await mapInSlices([...metrics.rules], ([rule, { upstreams }]) => {
    const own = { requests: 0, errors: 0, fastifyErrors: 0 }
    traffic.rules.set(rule, own)
    for (const [name, series] of upstreams) {
      const total = traffic.upstreams.get(name) ?? { requests: 0, errors: 0, trend: [] }
      traffic.upstreams.set(name, total)
      total.lastAt = Math.max(total.lastAt ?? 0, series.lastAt ?? 0)
      const points = series.trend(now)
      points.forEach(({ requests }, slot) => { total.trend[slot] = (total.trend[slot] ?? 0) + requests })
      for (const { requests, errors } of points.slice(-RECENT_SLOTS)) {
        for (const sum of [own, total]) {
          sum.requests += requests
          sum.errors += errors
        }
        if (name === 'fastify') own.fastifyErrors += errors
      }
    }
  })
  return traffic
}
