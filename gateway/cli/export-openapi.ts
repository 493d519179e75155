import { stringify } from 'yaml'
import { isUrl } from '../apps/load.js'
import type { Config } from '../config/schema.js'
import { CrossfadeError } from '../errors.js'
import { readInventory } from '../inventory/read.js'
import { documentOf } from '../openapi/from-inventory.js'
import { loadSpec } from '../openapi/load.js'
import { type Described, mergeDocuments } from '../openapi/merge.js'
import type { Origin } from '../parity/client.js'
import { optionalConfig, originOf, routeSourceFor } from './apps.js'
import { defineCommand } from './command.js'
import { effectiveStages, note, STAGES_FLAG } from './effective-stages.js'
import { asJson, reporter, reportFlags } from './output.js'

const formats = { json: asJson, yaml: (document: unknown) => stringify(document, { aliasDuplicateObjects: false, compat: 'yaml-1.1' }) }

async function describe (name: string, source: string | Origin): Promise<Described> {
  if (typeof source === 'string' && !isUrl(source) && /\.(json|ya?ml)$/i.test(source)) return { spec: await loadSpec(source) }
  const inventory = await readInventory(source)
  return { spec: await documentOf(inventory, `the ${name} app`), routes: inventory.framework === 'openapi' ? undefined : inventory.routes }
}

/** A further upstream may be anything, such as a file server, so one without a document is only noted. */
async function describeFurther (config: Config): Promise<Array<[string, Described]>> {
  const further = Object.entries(config.upstreams).filter(([name]) => name !== 'legacy' && name !== 'fastify' && config.routes.some(({ to }) => to === name))
  const described: Array<[string, Described]> = []
  for (const [name, upstream] of further) {
    try {
      described.push([name, await describe(name, originOf(upstream))])
    } catch (error) {
      if (!(error instanceof CrossfadeError)) throw error
      note(`Upstream \`${name}\` is left out. ${error.message.split('\n')[0]}`)
    }
  }
  return described
}

export default defineCommand({
  flags: {
    legacy: { value: 'APP_OR_SPEC', help: 'The Express app: a module, a URL, or its Swagger or OpenAPI file (default: the config\'s)' },
    fastify: { value: 'APP_OR_SPEC', help: 'The Fastify app, likewise' },
    ...STAGES_FLAG,
    ...reportFlags(formats)
  },
  example: 'crossfade export openapi --legacy swagger.json --fastify src/app.ts --out openapi.json',
  async run ({ flags }) {
    const report = reporter(formats, { ...flags, format: flags.format ?? (/\.ya?ml$/i.test(flags.out ?? '') ? 'yaml' : 'json') })
    const config = await optionalConfig(flags.config)
    const positionOf = config && await effectiveStages(config, flags)
    const hasFastify = (flags.fastify ?? config?.apps.fastify ?? config?.upstreams.fastify) !== undefined
    const upstreams = {
      legacy: await describe('legacy', routeSourceFor('legacy', flags.legacy, config)),
      ...hasFastify && { fastify: await describe('fastify', routeSourceFor('fastify', flags.fastify, config)) },
      ...config !== undefined && Object.fromEntries(await describeFurther(config))
    }
    if (config === undefined && hasFastify) note('There is no config, so no rule sends anything to Fastify.')
    const { document, notes } = mergeDocuments(config?.routes ?? [], upstreams, positionOf)
    notes.forEach(note)
    await report(document)
    return 0
  }
})
