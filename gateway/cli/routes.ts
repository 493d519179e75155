import { buildChecklist, type Checklist, listedRoutes } from '../inventory/checklist.js'
import { readInventory } from '../inventory/read.js'
import { asMarkdown, asText } from '../inventory/report.js'
import { countTraffic } from '../inventory/traffic.js'
import { type Attempt, tryInventory } from '../inventory/try-read.js'
import { optionalConfig, ROUTE_FLAGS, routeSourceFor } from './apps.js'
import { readDuration } from './arguments.js'
import { defineCommand } from './command.js'
import { STAGES_FLAG, stagesToShow } from './effective-stages.js'
import { asJson, type Formats, reporter, reportFlags } from './output.js'

const formats: Formats<Checklist> = { text: asText, json: asJson, markdown: asMarkdown }

export default defineCommand({
  flags: {
    ...ROUTE_FLAGS,
    log: { value: 'FILE', multiple: true, help: 'An access log, for each route\'s share of traffic and an order of work' },
    from: { value: 'FILE', multiple: true, help: 'The same as --log' },
    ...STAGES_FLAG,
    ...reportFlags(formats)
  },
  example: 'crossfade routes --legacy ./app.js --fastify ./fastify/app.js --log access.log',
  async run ({ flags }) {
    const print = reporter(formats, flags)
    const timeout = readDuration('--timeout', flags.timeout)
    const config = await optionalConfig(flags.config)
    const legacyApp = routeSourceFor('legacy', flags.legacy, config)
    const readFastify = async (): Promise<Attempt> => {
      if (flags.fastify !== undefined) return { inventory: await readInventory(flags.fastify, { timeout }) }
      if ((config?.apps.fastify ?? config?.upstreams.fastify) === undefined) return { why: 'None is named: pass --fastify, or set apps.fastify in the config.' }
      return await tryInventory(routeSourceFor('fastify', undefined, config), timeout)
    }
    const [legacy, { inventory: fastify, why }] = await Promise.all([readInventory(legacyApp, { timeout }), readFastify()])

    const notes = Object.entries({ Express: legacy, Fastify: fastify }).filter(([, inventory]) => inventory?.framework === 'openapi')
      .map(([name]) => `The ${name} routes come from an OpenAPI document, which may leave some out.`)
    if (why !== undefined) notes.push(`No Fastify app was read, so no route counts as ported. ${why}`)
    const logs = [...flags.log, ...flags.from]
    const traffic = logs.length === 0 ? undefined : await countTraffic(logs, listedRoutes({ legacy, fastify }))
    const positionOf = config && await stagesToShow(config, flags)
    await print(buildChecklist({ legacy, fastify }, config?.routes ?? [], notes, { traffic, positionOf }))
    return 0
  }
})
