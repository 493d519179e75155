import type { IncomingMessage } from 'node:http'
import type { Logger } from 'pino'
import type { Config, Rule } from '../config/schema.js'
import { type Position, Router } from '../routing/router.js'
import { type Forwarded, forwardedReader } from './forwarded.js'
import { Upstream } from './upstream.js'

/** All that one config decides. A reload makes a new site, and a request keeps the one it started with. */
export class Site {
  readonly config: Config
  readonly router: Router
  readonly forwardedOf: (req: IncomingMessage) => Forwarded
  readonly #upstreams = new Map<string, Upstream>()

  /** Upstreams that are unchanged since `previous` keep their connections and what is known of their health. */
  constructor (config: Config, log: Logger, positionOf?: (rule: Rule) => Position, previous?: Site) {
    this.config = config
    this.router = new Router(config, positionOf)
    this.forwardedOf = forwardedReader(config.trustProxy)
    for (const [name, settings] of Object.entries(config.upstreams)) {
      // A CA file can be renewed under the same name, so it is read again.
      const unchanged = previous !== undefined && settings.ca === undefined && identity(previous.config, name) === identity(config, name)
      this.#upstreams.set(name, unchanged ? previous.upstream(name) : new Upstream(name, settings, config.timeouts, log))
    }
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
