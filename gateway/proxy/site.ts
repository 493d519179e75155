import type { IncomingMessage } from 'node:http'
import type { Logger } from 'pino'
import type { App } from '../apps/app.js'
import type { Config, Rule } from '../config/schema.js'
import type { Position } from '../routing/position.js'
import type { RequestFacts } from '../routing/request.js'
import { type Decision, Router } from '../routing/router.js'
import { type Forwarded, forwardedReader } from './forwarded.js'
import { Upstream } from './upstream.js'

/** A request with its decision. */
export interface Routed { site: Site, forwarded: Forwarded, request: RequestFacts, decision: Decision }

export interface SiteOptions {
  log: Logger
  positionOf?: (rule: Rule) => Position
  /** The app of a `module` upstream, which has been loaded. */
  appOf: (module: string) => App
}

/** The time limit in milliseconds, or 0 for none. */
export function timeoutFor (kind: 'response' | 'idle', { site, request, decision }: Routed, upstream: Upstream): number {
  // An event stream may hold even its headers back until there is something to say.
  if (kind === 'response' && request.headers.accept?.includes('text/event-stream')) return 0
  return decision.rule?.timeouts?.[kind] ?? upstream.config.timeouts?.[kind] ?? site.config.timeouts[kind]
}

/** All that one config decides. A reload makes a new site, and a request keeps the one it started with. */
export class Site {
  readonly config: Config
  readonly #router: Router
  readonly #forwardedOf: (req: IncomingMessage) => Forwarded
  readonly #upstreams = new Map<string, Upstream>()

  /** Upstreams that are unchanged since `previous` keep their connections and what is known of their health. */
  constructor (config: Config, { log, positionOf, appOf }: SiteOptions, previous?: Site) {
    this.config = config
    this.#router = new Router(config, positionOf)
    this.#forwardedOf = forwardedReader(config.trustProxy)
    for (const [name, settings] of Object.entries(config.upstreams)) {
      // A CA file can be renewed under the same name, so it is read again.
      const unchanged = previous !== undefined && settings.ca === undefined && identity(previous.config, name) === identity(config, name)
      const app = settings.module === undefined ? undefined : appOf(settings.module)
      this.#upstreams.set(name, unchanged ? previous.upstream(name) : new Upstream(name, settings, config.timeouts, log, app))
    }
  }

  route (req: IncomingMessage): Routed {
    const forwarded = this.#forwardedOf(req)
    const request = { method: req.method!, target: req.url!, headers: req.headers, host: forwarded.host, address: forwarded.client }
    return { site: this, forwarded, request, decision: this.#router.decide(request) }
  }

  upstream (name: string): Upstream {
    return this.#upstreams.get(name)!
  }

  /** Requests under way finish first. */
  close (successor?: Site): void {
    for (const [name, upstream] of this.#upstreams) {
      if (successor?.upstream(name) !== upstream) upstream.close()
    }
  }
}

function identity (config: Config, upstream: string): string {
  return JSON.stringify([config.upstreams[upstream], config.timeouts.connect])
}
