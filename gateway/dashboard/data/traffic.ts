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
  rules: Map<string, Recent & { fastify: Recent }>
}

/** For a trend line: without the slots before the gateway started, or the one still filling, which would look like a drop. */
export function wholeSlots ({ now, startedAt }: Metrics, trend: number[] = []): number[] {
  return trend.slice(0, -1).slice(-Math.max(RECENT_SLOTS, Math.ceil((now - startedAt) / SLOT_MS)))
}

export async function recentTraffic (metrics: Metrics): Promise<Traffic> {
  const traffic: Traffic = { upstreams: new Map(), rules: new Map() }
  const { now } = metrics
  await mapInSlices([...metrics.rules], ([rule, { upstreams }]) => {
    const own = { requests: 0, errors: 0, fastify: { requests: 0, errors: 0 } }
    traffic.rules.set(rule, own)
    for (const [name, series] of upstreams) {
      const total = traffic.upstreams.get(name) ?? { requests: 0, errors: 0, trend: [] }
      traffic.upstreams.set(name, total)
      total.lastAt = Math.max(total.lastAt ?? 0, series.lastAt ?? 0)
      const points = series.trend(now)
      points.forEach(({ requests }, slot) => { total.trend[slot] = (total.trend[slot] ?? 0) + requests })
      for (const { requests, errors } of points.slice(-RECENT_SLOTS)) {
        for (const sum of name === 'fastify' ? [own, own.fastify, total] : [own, total]) {
          sum.requests += requests
          sum.errors += errors
        }
      }
    }
  })
  return traffic
}
