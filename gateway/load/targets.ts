import { relative } from 'node:path'
import { type AppProcess, forkForApp } from '../apps/child.js'
import { isUrl, resolveModule } from '../apps/load.js'
import { CrossfadeError } from '../errors.js'
import type { Origin } from '../parity/client.js'
import type { Both } from '../parity/trial.js'
import { TIMEOUT_MS } from './generate.js'
import type { Started, Usage } from './hosting.js'
import type { TargetId } from './model.js'
import { sum } from './statistics.js'

export interface Wanted {
  apps: Both<string | Origin>
  /** The URL of a running gateway. */
  gateway?: string
  /** Start a gateway in front of each app. */
  throughGateway?: boolean
}

export interface Target {
  id: TargetId
  /** Whose tokens and ids its requests carry. */
  side: keyof Both<unknown>
  origin: Origin
  source: string
  started?: Started
  /** Every process that works on its requests, or none where one of them is not ours. */
  processes: Array<AppProcess<Started>>
}

function checked (origin: Origin): Origin {
  const url = URL.parse(origin.url)
  if (url !== null && isUrl(origin.url) && url.username + url.password + url.search === '') return origin
  throw new CrossfadeError('CROSSFADE_USAGE', 'The URL of an app or of the gateway cannot be used.', 'Write it as http://HOST:PORT, with no query. Credentials go in --header.')
}

/** Starts what has to be started, one at a time so that start-up times are fair, and stops it all after `work`. */
export async function withTargets<T> (wanted: Wanted, work: (targets: Target[]) => Promise<T>): Promise<T> {
  const running: Array<AppProcess<Started>> = []
  const start = async (script: string, argument: string): Promise<AppProcess<Started>> => {
    running.push(await forkForApp<Started>(new URL(script, import.meta.url), argument))
    return running.at(-1)!
  }

  async function direct (side: Target['side']): Promise<Target> {
    const app = wanted.apps[side]
    if (typeof app !== 'string' || isUrl(app)) {
      const origin = checked(typeof app === 'string' ? { url: app } : app)
      return { id: side, side, origin, source: origin.url, processes: [] }
    }
    const own = await start('app-host', resolveModule(app))
    return { id: side, side, origin: { url: own.ready.url }, source: relative('', app), started: own.ready, processes: [own] }
  }

  async function behindGateway ({ side, origin, processes }: Target): Promise<Target> {
    if (origin.ca !== undefined || origin.servername !== undefined) {
      throw new CrossfadeError('CROSSFADE_USAGE', '--through-gateway cannot reach an upstream that has `ca` or `servername`.', 'Run `crossfade serve`, and pass its URL as --gateway.')
    }
    const app = new URL(origin.url)
    const own = await start('gateway-host', app.origin)
    const all = processes.length === 0 ? [] : [...processes, own]
    return { id: `gateway-${side}`, side, origin: { url: own.ready.url + app.pathname }, source: 'a gateway with one rule', started: own.ready, processes: all }
  }

  try {
    const gateway = wanted.gateway === undefined ? undefined : checked({ url: wanted.gateway })
    const targets = [await direct('legacy'), await direct('fastify')]
    if (wanted.throughGateway === true) targets.push(await behindGateway(targets[0]!), await behindGateway(targets[1]!))
    if (gateway !== undefined) targets.push({ id: 'gateway', side: 'legacy', origin: gateway, source: gateway.url, processes: [] })
    return await work(targets)
  } finally {
    await Promise.all(running.map(async ({ stop }) => await stop()))
  }
}

/** Undefined where a process is not ours, has ended or is frozen: the load shows the last two as errors. */
export async function usageOf ({ processes }: Target): Promise<Omit<Usage, 'crossfade'> | undefined> {
  const usages = (await Promise.all(processes.map(ask))).filter((usage) => usage !== undefined)
  if (usages.length === 0 || usages.length < processes.length) return undefined
  return { cpuMicros: sum(usages.map(({ cpuMicros }) => cpuMicros)), memoryBytes: sum(usages.map(({ memoryBytes }) => memoryBytes)) }
}

async function ask ({ child }: AppProcess<Started>): Promise<Usage | undefined> {
  return await new Promise((resolve) => {
    const settle = (usage?: Usage): void => {
      clearTimeout(timer)
      child.off('message', onMessage)
      resolve(usage)
    }
    const onMessage = (message: Usage): void => { if (message?.crossfade === 'usage') settle(message) }
    const timer = setTimeout(settle, TIMEOUT_MS)
    child.on('message', onMessage)
    child.send({ crossfade: 'usage' }, (error) => { if (error !== null) settle() })
  })
}
