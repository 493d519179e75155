import { existsSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Observed } from './audit.js'
import { until } from './child.js'
import type { Load } from './load.js'
import { type AppName, type Gateway, type Rig, rollBack, type Settings, STAGES } from './rig.js'
import { holdSlowClients } from './slow-clients.js'

export interface Scale { holdMs: number, requests: number, reloads: number, slowClients: number }

export const FULL: Scale = { holdMs: 3000, requests: 1000, reloads: 100, slowClients: 1000 }
export const SHORT: Scale = { holdMs: 400, requests: 100, reloads: 12, slowClients: 100 }

export interface Scene {
  rig: Rig
  gateway: Gateway
  load: Load
  scale: Scale
  /** Lets the load run against things as they are now. */
  hold: () => Promise<void>
}

export interface Drill {
  mayFail: Observed['mayFail']
  gateways?: number
  redis?: boolean
  settings?: (scale: Scale) => Settings
  /** Causes the fault, and resolves once it is over. */
  fault: (scene: Scene) => Promise<void>
}

/** Puts the limiter on every request's path, and never refuses one. */
const GENEROUS_LIMIT = { rateLimit: { max: 1_000_000, by: 'user' } } as const

const restart = (app: AppName, signal: NodeJS.Signals): Drill['fault'] => async ({ rig, hold }) => {
  await rig.apps[app].child.stop(signal)
  await hold()
  await rig.startApp(app)
}

async function drain ({ child }: Gateway): Promise<void> {
  const ending = await child.stop('SIGTERM')
  if (ending !== 'exit code 0') throw new Error(`the gateway ended with ${ending}`)
}

export const DRILLS: Record<string, Drill> = {
  'kill-fastify': { mayFail: ['write'], fault: restart('fastify', 'SIGKILL') },

  'hang-fastify': {
    mayFail: ['read', 'write'],
    settings: () => ({ timeouts: { response: '2s' } }),
    async fault ({ rig, gateway, scale }) {
      rig.apps.fastify.child.signal('SIGSTOP')
      await gateway.child.logged('request failed', ({ status }) => status === 504)
      await sleep(scale.holdMs)
      rig.apps.fastify.child.signal('SIGCONT')
    }
  },

  'restart-express': { mayFail: ['read', 'write'], fault: restart('express', 'SIGTERM') },

  'kill-worker': {
    mayFail: ['read', 'write'],
    settings: () => ({ workers: 2 }),
    async fault ({ gateway: { child } }) {
      process.kill(Number((await child.logged('worker ready')).worker), 'SIGKILL')
      await until('a new worker', () => child.linesWith('worker ready').length === 3)
    }
  },

  'drain-gateway': {
    mayFail: [],
    gateways: 2,
    fault: async ({ gateway }) => await drain(gateway)
  },

  'drain-workers': {
    mayFail: [],
    gateways: 2,
    settings: () => ({ workers: 2 }),
    // One worker hears of the drain late, as a busy one would.
    async fault ({ gateway }) {
      const late = Number((await gateway.child.logged('worker ready')).worker)
      process.kill(late, 'SIGSTOP')
      await Promise.all([drain(gateway), sleep(200).then(() => process.kill(late, 'SIGCONT'))])
    }
  },

  'stop-redis': {
    mayFail: [],
    redis: true,
    settings: () => GENEROUS_LIMIT,
    async fault ({ rig, gateway, hold }) {
      await rig.redis!.child.stop()
      await hold()
      await rollBack(gateway)
      await rig.startRedis()
      await gateway.child.logged('Redis is back')
    }
  },

  'lose-state-folder': {
    mayFail: [],
    async fault ({ gateway, hold }) {
      const { stateDir } = gateway
      // Permissions would not stop root. The gateway may make the folder again between these two steps.
      await until('the state folder to be replaced', () => {
        try {
          if (existsSync(stateDir)) renameSync(stateDir, `${stateDir}-${performance.now()}`)
          writeFileSync(stateDir, '')
          return true
        } catch {
          return false
        }
      })
      await rollBack(gateway)
      await hold()
      rmSync(stateDir)
      await until('the rollback to be stored', () => existsSync(join(stateDir, 'stages.json')))
    }
  },

  reload: {
    mayFail: [],
    settings: () => GENEROUS_LIMIT,
    async fault ({ rig: { apps }, gateway, load, scale }) {
      for (let round = 1; round <= scale.reloads; round++) {
        const [legacy, fastify] = round % 2 === 0 ? [apps.express.url, apps.fastify.url] : [apps.fastify.url, apps.express.url]
        const turned = STAGES.map((area, at) => ({ prefix: `/${area}`, stage: STAGES[(at + round) % STAGES.length]!, percent: 50 }))
        // The number of rules tells this reload's log line from the others.
        const routes = [...turned, ...Array.from({ length: round }, (_, at) => ({ prefix: `/unused-${at}`, stage: 'legacy' as const }))]
        gateway.configure({ upstreams: { legacy, fastify }, routes })
        gateway.child.signal('SIGHUP')
        await gateway.child.logged('config reloaded', ({ rules }) => rules === routes.length)
        await load.pass(20)
      }
    }
  },

  'slow-clients': {
    mayFail: [],
    settings: ({ holdMs }) => ({ limits: { headersTimeout: 2 * holdMs + 1000, stallTimeout: 2 * holdMs + 1000 } }),
    fault: async ({ gateway, scale, hold }) => await holdSlowClients(gateway, scale.slowClients, hold)
  }
}
