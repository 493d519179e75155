import type { Logger } from 'pino'
import type { Config } from './config/schema.js'
import { Metrics } from './metrics/metrics.js'
import type { Sink } from './rollout/observation.js'
import { Rollout } from './rollout/rollout.js'
import type { Store } from './state/store.js'

const STEP_MS = 250

/** The one place, however many processes carry traffic, that knows the stages, the evidence and the metrics. */
export interface Control {
  rollout: Rollout
  metrics: Metrics
  sink: Sink
  apply: (config: Config) => Promise<void>
  close: () => Promise<void>
}

export async function startControl (config: Config, store: Store, log: Logger, onPositions?: () => void): Promise<Control> {
  const rollout = new Rollout(config, { store, log, onPositions })
  const metrics = new Metrics(Date.now())
  await rollout.start()

  let stepping: Promise<void> | undefined
  const timer = setInterval(() => {
    metrics.now = Date.now()
    stepping ??= rollout.step().catch((err: unknown) => log.error({ err }, 'a rollout step failed')).finally(() => { stepping = undefined })
  }, STEP_MS).unref()

  return {
    rollout,
    metrics,
    sink: {
      observe (observation) {
        metrics.observe(observation)
        rollout.observe(observation)
      },
      shadowed (result) {
        metrics.shadowed(result)
        rollout.shadowed(result)
      }
    },
    async apply (next) {
      metrics.keepOnly(new Set(next.routes.map(({ name }) => name)))
      await rollout.apply(next)
    },
    async close () {
      clearInterval(timer)
      await stepping
      await rollout.close()
    }
  }
}
