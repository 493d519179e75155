import type { IncomingMessage, ServerResponse } from 'node:http'
import type { FastifyRequest } from 'fastify'
import type { Logger } from 'pino'
import type { HostedApps } from '../apps/hosted.js'
import type { Config, Rule } from '../config/schema.js'
import type { Hit } from '../rate-limit/counter.js'
import { buildLimiter, limitOf, sendTooMany } from '../rate-limit/limiter.js'
import type { Position } from '../routing/position.js'
import { Batch } from './batch.js'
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
  const inProcess = (routed: Routed, req: IncomingMessage, res: ServerResponse): LocalCall | undefined => {
    const local = routed.site.upstream(routed.decision.upstream).app
    return local === undefined || req.headers.expect !== undefined || isHandshake(req) ? undefined : new LocalCall(routed, listener, req, res, local)
  }
  const overAHop = (routed: Routed, req: IncomingMessage, res: ServerResponse): Exchange => new Exchange(routed, listener, req, res, isHandshake(req))

  // All are routed before any is started. Fastify is not run a second time for an app in this process.
  const arrivals = new Batch<ServerResponse>((responses) => {
    const waiting = responses.filter(({ req }) => !req.socket.destroyed)
    const calls = waiting.map((res) => {
      const routed = (res.req as WithRoute)[ROUTED] = site.route(res.req)
      return limitOf(routed) === undefined ? inProcess(routed, res.req, res) : undefined
    })
    waiting.forEach((res, index) => calls[index] === undefined ? app.routing(res.req, res) : calls[index].start())
  })

  const app = await buildServer(config.limits, {
    receive (res) {
      connections.noteRequest(res)
      arrivals.add(res)
    },
    forward (request, res) {
      const { raw: req } = request
      const routed = routedOf(request)
      const limit = limitOf(routed)
      if (limit === undefined) return overAHop(routed, req, res).start()
      limiter(request).then((seconds) => {
        if (req.socket.destroyed) return
        if (seconds === undefined) return (inProcess(routed, req, res) ?? overAHop(routed, req, res)).start()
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
