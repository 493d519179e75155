import type { Logger } from 'pino'
import type { Config, Rule } from './config/schema.js'
import { buildProxy, type Proxy } from './proxy/proxy.js'
import { requestLogger } from './proxy/request-log.js'
import type { Hit } from './rate-limit/counter.js'
import type { Sink } from './rollout/observation.js'
import { Recorder } from './rollout/recorder.js'
import { Shadow } from './rollout/shadow/shadow.js'
import type { Position } from './routing/position.js'

export interface DataPlaneOptions { log: Logger, sink: Sink, hit: Hit, positionOf: (rule: Rule) => Position }

/** What carries traffic: in this process, or in workers. */
export type DataPlane = Proxy

const SWEEP_MS = 500

/** The proxy with all that must sit beside it: the request log, the recorder and the shadow. */
export async function buildDataPlane (config: Config, { log, sink, hit, positionOf }: DataPlaneOptions): Promise<DataPlane> {
  const logRequest = requestLogger(log)
  const recorder = new Recorder(config, sink, log)
  const shadow = new Shadow(config, sink, log)
  const proxy = await buildProxy(config, {
    log,
    hit,
    positionOf,
    witness (arrival) {
      const { why, rule } = arrival.decision
      if (why === 'shadow') return shadow.follow(arrival)
      return why === 'canary' || (why === 'migrated' && positionOf(rule!) !== rule) ? recorder.follow(arrival) : undefined
    },
    onOutcome (outcome, witness) {
      witness?.onOutcome?.(outcome)
      logRequest(outcome, recorder.config.accessLog)
      recorder.record(outcome, witness)
    }
  })
  const sweeper = setInterval(() => {
    recorder.reportOverdue()
    shadow.dropLingering()
  }, SWEEP_MS).unref()

  return {
    listen: proxy.listen,
    async apply (next) {
      await proxy.apply(next)
      recorder.config = next
      shadow.apply(next)
    },
    async close () {
      await proxy.close()
      recorder.flush()
      clearInterval(sweeper)
    }
  }
}
