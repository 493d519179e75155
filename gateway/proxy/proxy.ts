import type { IncomingMessage, ServerResponse } from 'node:http'
import type { FastifyRequest } from 'fastify'
import type { Logger } from 'pino'
import type { HostedApps } from '../apps/hosted.js'
import type { Config, Rule } from '../config/schema.js'
import type { Hit } from '../rate-limit/counter.js'
import { buildLimiter, limitOf, sendTooMany } from '../rate-limit/limiter.js'
import type { Position } from '../routing/position.js'
import { Connections } from './connections.js'
import { Exchange } from './exchange.js'
import { isHandshake } from './handshakes.js'
import { LocalCall } from './in-process/call.js'
import { listenOn } from './listen.js'
import { type Arrival, type Listener, type Outcome, refusal, type Witness } from './outcome.js'
import { buildServer } from './server.js'
import { type Routed, Site } from './site.js'

const ROUTED = Symbol('routed')

type WithRoute = IncomingMessage & { [ROUTED]: Routed }

const routedOf = ({ raw }: FastifyRequest): Routed => (raw as WithRoute)[ROUTED]

export interface ProxyOptions {
  log: Logger
  hit: Hit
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

export async function buildProxy (config: Config, { log, hit, positionOf, witness, onOutcome }: ProxyOptions): Promise<Proxy> {
  let hosted: HostedApps | undefined
  const siteFor = async (next: Config, previous?: Site): Promise<Site> => {
    for (const { module } of Object.values(next.upstreams)) {
      if (module !== undefined) await (hosted ??= new (await import('../apps/hosted.js')).HostedApps()).load(module)
    }
    return new Site(next, { log, positionOf, appOf: (module) => hosted!.get(module) }, previous)
  }
  let site = await siteFor(config)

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
  const callInProcess = (routed: Routed, req: IncomingMessage, res: ServerResponse): boolean => {
    const local = routed.site.upstream(routed.decision.upstream).app
    if (local === undefined || req.headers.expect !== undefined || isHandshake(req)) return false
    new LocalCall(routed, listener, req, res).start(local)
    return true
  }
  const sendOn = (routed: Routed, req: IncomingMessage, res: ServerResponse): void => new Exchange(routed, listener, req, res, isHandshake(req)).start()

  const app = await buildServer(config.limits, {
    intercept (req, res) {
      connections.noteRequest(res)
      const routed = site.route(req)
      if (limitOf(routed) === undefined && callInProcess(routed, req, res)) return true
      ;(req as WithRoute)[ROUTED] = routed
      return false
    },
    forward (request, res) {
      const routed = routedOf(request)
      const limit = limitOf(routed)
      if (limit === undefined) return sendOn(routed, request.raw, res)
      limiter(request).then((seconds) => {
        if (request.raw.socket.destroyed) return
        if (seconds === undefined) return callInProcess(routed, request.raw, res) || sendOn(routed, request.raw, res)
        listener.beforeHead(res)
        sendTooMany(res, limit, seconds)
        listener.onOutcome(refusal(routed, res.statusCode), undefined)
      })
    }
  })
  const limiter = await buildLimiter(app, hit, routedOf)
  const connections = new Connections(app.server, config.limits, log)

  return {
    listen: async () => await listenOn(app, config.listen, 'listen'),
    async apply (next) {
      const previous = site
      site = await siteFor(next, previous)
      previous.close(site)
    },
    async close () {
      await connections.drain(site.config.timeouts.drain)
      await app.close()
      site.close()
      for (const err of await hosted?.close() ?? []) log.error({ err }, 'an app failed to shut down')
    }
  }
}
