import os from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Source } from '../parity/case.js'
import { plural } from '../text/style.js'
import { checkGate, type Gate, requireCommonRoute } from './gate.js'
import { generate } from './generate.js'
import { type BenchReport, FORMAT_VERSION, type RouteReport, type Settings, TARGET_NAMES } from './model.js'
import { orderOfRound } from './statistics.js'
import { type Rounds, summarise } from './summarise.js'
import type { Tally } from './tally.js'
import { type Target, usageOf, type Wanted, withTargets } from './targets.js'
import { vet, type Vetted, type Vetting } from './vet.js'

export const DEFAULTS: Settings = { durationMs: 2000, warmupMs: 2000, rounds: 6, connections: 32 }
const MAX_ROUTES = 25
/** Lets an app finish what it was sent before the next one is timed. */
const SETTLE_MS = 50

export interface BenchOptions extends Wanted, Vetting {
  source: Source
  settings: Settings
  gate?: Gate
  onProgress?: (text: string) => void
}

export async function runBench (options: BenchOptions): Promise<BenchReport> {
  const { source, settings, gate = {}, onProgress } = options
  onProgress?.('Starting, and checking that the apps answer alike')
  return await withTargets(options, async (targets) => {
    const vetted = await vet(targets, source.flows, options)
    const fit = vetted.filter(({ reason }) => reason === undefined)
    const beyondLimit = new Set(fit.slice(MAX_ROUTES))
    const chosen = vetted.filter((route) => !beyondLimit.has(route))
    requireCommonRoute(gate, chosen.map(({ route }) => route))

    const routes: RouteReport[] = []
    for (const route of chosen) {
      const show = (text: string): void => onProgress?.(`Route ${routes.length + 1} of ${chosen.length}, ${text}: ${route.route}`)
      routes.push(summarise(route, route.reason === undefined ? await measure(route, targets, settings, show) : new Map(), settings))
    }
    const { notes, ...verdict } = checkGate(routes, gate)
    if (beyondLimit.size > 0) notes.push(`A run measures ${MAX_ROUTES} routes at most, so this one left out ${plural(beyondLimit.size, 'route')}.`)
    return {
      version: FORMAT_VERSION,
      date: new Date().toISOString(),
      settings,
      machine: describeMachine(),
      targets: targets.map(({ id, source, started }) => ({ target: id, source, startupMs: started?.startupMs, idleMemoryBytes: started?.memoryBytes })),
      routes,
      notes: [...source.notes, ...notes],
      ...verdict
    }
  })
}

/** A target that fails gets no more load, and once either app has failed nobody does. */
async function measure ({ requests, unfit }: Vetted, targets: Target[], settings: Settings, show: (text: string) => void): Promise<Rounds> {
  const rounds: Rounds = new Map(targets.map(({ id }) => [id, []]))
  const hasFailed = (id: Target['id']): boolean => unfit?.[id] !== undefined || rounds.get(id)!.some(({ failed }) => failed)

  for (let round = 0; round <= settings.rounds; round++) {
    const isWarmup = round === 0
    for (const target of orderOfRound(targets, round + 1).filter(({ id }) => !hasFailed(id))) {
      show(`${isWarmup ? 'warm-up' : `round ${round} of ${settings.rounds}`}, ${TARGET_NAMES[target.id]}`)
      const before = await usageOf(target)
      const tally = await generate(target.origin, requests![target.side], { ...settings, durationMs: isWarmup ? settings.warmupMs : settings.durationMs })
      await addUsage(tally, target, before?.cpuMicros)
      // A warm-up is kept only as evidence of failure.
      if (!isWarmup || tally.failed) rounds.get(target.id)!.push(tally)
    }
    if (hasFailed('legacy') || hasFailed('fastify')) break
  }
  return rounds
}

async function addUsage (tally: Tally, target: Target, cpuBefore: number | undefined): Promise<void> {
  await sleep(SETTLE_MS)
  const after = await usageOf(target)
  if (after === undefined || cpuBefore === undefined) return
  tally.cpuMicros = after.cpuMicros - cpuBefore
  tally.memoryBytes = after.memoryBytes
}

function describeMachine (): BenchReport['machine'] {
  return {
    cpu: os.cpus()[0]?.model.trim() ?? 'unknown',
    cores: os.availableParallelism(),
    memoryBytes: os.totalmem(),
    system: `${os.type()} ${os.arch()}`,
    node: process.version
  }
}
