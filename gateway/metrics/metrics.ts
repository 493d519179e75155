import { CLIENT_LEFT } from '../proxy/outcome.js'
import type { Observation, ShadowResult, Sink } from '../rollout/observation.js'
import { RouteNames } from '../traffic/route-names.js'
import { Series } from './series.js'

const MAX_LEGACY_ROUTES = 2000

export interface RuleMetrics {
  /** By the upstream that answered. */
  upstreams: Map<string, Series>
  fallbacks: number
  /** By result, and for what was shed by `shed:REASON`. */
  shadow: Map<string, number>
  /** Fastify's answers to copies. Its errors are the differences. */
  copies: Series
}

export interface RouteTraffic { requests: number, lastAt: number }

/** Counts since this gateway started. Every label comes from the config or from a bounded set. */
export class Metrics implements Sink {
  readonly startedAt: number
  /** By rule name. Requests that match no rule are under the empty name. */
  readonly rules = new Map<string, RuleMetrics>()
  /** What Express still serves, by method and route shape. */
  readonly legacyRoutes = new Map<string, RouteTraffic>()
  /** Advanced by a timer, since reading the clock for each request would cost more than counting it. */
  now: number
  readonly #names = new RouteNames(MAX_LEGACY_ROUTES)

  constructor (now: number) {
    this.startedAt = this.now = now
  }

  observe ({ rule = '', chosen, served, method, path, status, failed, ms, part }: Observation): void {
    if (part === 'early') return
    const metrics = this.#of(rule)
    let series = metrics.upstreams.get(served)
    if (series === undefined) metrics.upstreams.set(served, series = new Series())
    series.add(status === CLIENT_LEFT ? 0 : Math.floor(status / 100), status >= 500 || (failed && served === chosen), ms, this.now)
    if (served !== chosen) metrics.fallbacks++
    if (served === 'legacy') this.#countLegacyRoute(this.#names.nameOf(method, path, status !== 404))
  }

  shadowed (result: ShadowResult): void {
    const { shadow, copies } = this.#of(result.rule)
    const key = result.result === 'shed' ? `shed:${result.reason}` : result.result
    shadow.set(key, (shadow.get(key) ?? 0) + 1)
    if ('fastifyMs' in result) copies.add(0, result.result === 'differed', result.fastifyMs, this.now)
  }

  /** Forgets rules that a reload removed. */
  keepOnly (names: Set<string>): void {
    for (const name of this.rules.keys()) if (name !== '' && !names.has(name)) this.rules.delete(name)
  }

  #of (rule: string): RuleMetrics {
    let metrics = this.rules.get(rule)
    if (metrics === undefined) this.rules.set(rule, metrics = { upstreams: new Map(), fallbacks: 0, shadow: new Map(), copies: new Series() })
    return metrics
  }

  #countLegacyRoute (name: string): void {
    const route = this.legacyRoutes.get(name)
    if (route !== undefined) {
      route.requests++
      route.lastAt = this.now
    } else if (this.legacyRoutes.size < MAX_LEGACY_ROUTES) this.legacyRoutes.set(name, { requests: 1, lastAt: this.now })
  }
}
