import type { Logger } from 'pino'
import type { Config, Rule } from '../config/schema.js'
import type { Position } from '../routing/position.js'
import { Connections } from './connections.js'
import { Exchange, type Listener } from './exchange.js'
import { isHandshake } from './handshakes.js'
import { listenOn } from './listen.js'
import type { Arrival, Outcome, Witness } from './outcome.js'
import { buildServer } from './server.js'
import { Site } from './site.js'

export interface ProxyOptions {
  log: Logger
  positionOf?: (rule: Rule) => Position
  witness: (arrival: Arrival) => Witness | undefined
  onOutcome: (outcome: Outcome, witness: Witness | undefined) => void
}

export interface Proxy {
  listen: () => Promise<string>
  /** Rejects, changing nothing, if the config cannot be put to use. */
  apply: (config: Config) => Promise<void>
  close: () => Promise<void>
}

export async function buildProxy (config: Config, { log, positionOf, witness, onOutcome }: ProxyOptions): Promise<Proxy> {
  let site = new Site(config, log, positionOf)

  const listener: Listener = {
    witness,
    onOutcome (outcome, follower) {
      try {
        onOutcome(outcome, follower)
      } catch (err) {
        log.error({ err }, 'recording a request failed')
      }
    },
    beforeHead: (res) => connections.closeAfterIfDraining(res),
    onOpenEnded: (req, res, kind) => connections.markOpenEnded(req.socket, res, kind)
  }
  const app = await buildServer(config.limits, (req, res) => {
    connections.noteRequest(res)
    new Exchange(site, listener, req, res, isHandshake(req)).start()
  })
  const connections = new Connections(app.server)

  return {
    listen: async () => await listenOn(app, config.listen, 'listen'),
    async apply (next) {
      const previous = site
      site = new Site(next, log, positionOf, previous)
      previous.close(site)
    },
    async close () {
      await connections.drain(site.config.timeouts.drain)
      await app.close()
      site.close()
    }
  }
}
