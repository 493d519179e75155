import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf } from '../../gateway/errors.js'
import { type Audit, audit } from './audit.js'
import { until } from './child.js'
import type { Drill, Scale } from './drills.js'
import { Load } from './load.js'
import { Rig, type Settings } from './rig.js'

/** Runs one drill on processes of its own: load, then the fault, then load again. */
export async function runDrill (drill: Drill, scale: Scale, settings: Settings = {}): Promise<Audit> {
  const rig = new Rig()
  try {
    await Promise.all([rig.startApp('express'), rig.startApp('fastify'), drill.redis === true && rig.startRedis()])
    await Promise.all(Array.from({ length: drill.gateways ?? 1 }, async (_, index) => {
      await rig.startGateway(`gateway-${index}`, { ...settings, ...drill.settings?.(scale) })
    }))
    return await underLoad(drill, scale, rig)
  } finally {
    await rig.close()
  }
}

async function underLoad ({ fault, mayFail }: Drill, scale: Scale, rig: Rig): Promise<Audit> {
  const load = new Load(rig.gateways.map(({ url }) => url))
  const hold = async (): Promise<void> => { await Promise.all([sleep(scale.holdMs), load.pass(scale.requests)]) }
  const mishaps: string[] = []
  let healedAt = Infinity
  try {
    await load.pass(scale.requests)
    await until('both apps to take writes', () => rig.journal('express').length > 0 && rig.journal('fastify').length > 0)
    await fault({ rig, gateway: rig.gateways[0]!, load, scale, hold })
    healedAt = load.sent
    await load.pass(scale.requests)
  } catch (error) {
    mishaps.push(messageOf(error))
  }
  await load.stop()
  const report = audit({ results: load.results, journal: [...rig.journal('express'), ...rig.journal('fastify')], mayFail, healedAt })
  return { ...report, broken: [...mishaps, ...report.broken] }
}
