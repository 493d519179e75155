import { loadConfig } from '../config/load.js'
import { readInventory } from '../inventory/read.js'
import { type Attempt, tryInventory } from '../inventory/try-read.js'
import { ruleWarnings } from '../inventory/warnings.js'
import { printable } from '../text/escape.js'
import { ROUTE_FLAGS, routeSourceFor } from './apps.js'
import { readDuration } from './arguments.js'
import { defineCommand } from './command.js'
import { configFile } from './config-file.js'

export default defineCommand({
  flags: ROUTE_FLAGS,
  example: 'crossfade check --config crossfade.yaml',
  async run ({ flags }) {
    const timeout = readDuration('--timeout', flags.timeout)
    const file = configFile(flags.config)
    const config = await loadConfig(file)
    const say = (line: string): void => { process.stdout.write(`${printable(line)}\n`) }
    say(`${file} is valid. Rules: ${config.routes.length}. Upstreams: ${Object.keys(config.upstreams).join(', ')}.`)

    // An app that was named must be readable. An upstream need not even be running.
    const named = { legacy: flags.legacy ?? config.apps.legacy, fastify: flags.fastify ?? config.apps.fastify }
    const read = async (side: 'legacy' | 'fastify'): Promise<Attempt> => {
      if (named[side] !== undefined) return { inventory: await readInventory(named[side], { timeout }) }
      if (config.upstreams[side] === undefined) return {}
      return config.routes.length === 0 ? { why: 'There are no rules.' } : await tryInventory(routeSourceFor(side, undefined, config), timeout)
    }
    const [legacy, fastify] = await Promise.all([read('legacy'), read('fastify')])
    if (legacy.inventory === undefined) {
      say(`Routes were not checked. ${legacy.why}`)
      return 0
    }
    if (fastify.why !== undefined) say(`Fastify's routes were not checked. ${fastify.why}`)

    const warnings = ruleWarnings(config.routes, { legacy: legacy.inventory, fastify: fastify.inventory })
    for (const { certain, message } of warnings) say(`${certain ? 'Error' : 'Warning'}: ${message}`)
    if (warnings.length === 0) say(`The rules fit the routes of ${fastify.inventory === undefined ? 'Express' : 'both apps'}.`)
    return warnings.some(({ certain }) => certain) ? 1 : 0
  }
})
