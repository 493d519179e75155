// The entry of a worker process. It carries traffic, and leaves every decision about a rollout to the primary.
import { pino } from 'pino'
import type { Config } from '../config/schema.js'
import { buildDataPlane, type DataPlane } from '../data-plane.js'
import { CrossfadeError, messageOf } from '../errors.js'
import { Link } from './link.js'
import type { Envelope, Positions, ToWorker } from './messages.js'

const link = new Link()
const log = pino({}, link)
let positions: Positions = new Map()
let plane: DataPlane | undefined
let turn = Promise.resolve()

async function apply (config: Config): Promise<void> {
  try {
    if (plane !== undefined) return await plane.apply(config).then(async () => await link.send({ type: 'applied' }))
    plane = await buildDataPlane(config, { log, sink: link, hit: link.hit, positionOf: (rule) => positions.get(rule.name) ?? rule })
    await link.send({ type: 'applied', url: await plane.listen() })
  } catch (error) {
    await link.send({ type: 'applied', error: { code: error instanceof CrossfadeError ? error.code : 'CROSSFADE_APP', message: messageOf(error) } })
  }
}

function drain (): void {
  turn = turn.then(async () => {
    await plane?.close()
    await link.flushed()
  }).finally(() => process.exit(0))
}

process.on('message', (envelope: Envelope<ToWorker>) => {
  const message = envelope?.crossfade
  if (message?.type === 'positions' || message?.type === 'config') positions = message.positions
  if (message?.type === 'count') link.counted(message.id, message.count)
  if (message?.type === 'drain') drain()
  if (message?.type !== 'config') return
  log.level = message.level
  turn = turn.then(async () => await apply(message.config))
})
// A terminal sends these to the whole group, and the primary acts on them.
process.on('SIGINT', () => {}).on('SIGHUP', () => {}).on('SIGTERM', drain)
await link.send({ type: 'hello' })
