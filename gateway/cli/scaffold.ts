import { join } from 'node:path'
import { CrossfadeError } from '../errors.js'
import { readInventory } from '../inventory/read.js'
import { readData } from '../openapi/data.js'
import { documentOf } from '../openapi/from-inventory.js'
import { operationsOf } from '../openapi/load.js'
import type { Origin } from '../parity/client.js'
import { blueprintFromInventory } from '../scaffold/from-legacy.js'
import type { Blueprint } from '../scaffold/model.js'
import type { Plan } from '../scaffold/plan.js'
import { blueprintFromSpec, scaffold } from '../scaffold/scaffold.js'
import { printable } from '../text/escape.js'
import { readHar } from '../traffic/har.js'
import { optionalConfig, routeSourceFor } from './apps.js'
import { usageError } from './arguments.js'
import { defineCommand } from './command.js'
import { asJson, reporter, reportFlags } from './output.js'

type Report = Pick<Plan, 'operations' | 'app' | 'notes' | 'refused'> & { files: Array<{ file: string, action: string }> }

function asText ({ files, operations, app, notes, refused }: Report): string {
  const shown = files.filter(({ action }) => action !== 'unchanged')
  return [
    ...shown.map(({ file, action }) => `${action.padEnd(9)}${file}`),
    ...refused.map((reason) => `refused  ${reason}`),
    ...notes.map((note) => `note     ${note}`),
    `Operations: ${operations}. Files already up to date: ${files.length - shown.length}.`,
    `${app} exports buildApp(). Write the methods in services/, and commit .scaffold.json with the code.`
  ].map((line) => `${printable(line)}\n`).join('')
}

const formats = { text: asText, json: asJson }

async function fromApp (app: string | Origin, har: string | undefined): Promise<Blueprint> {
  const entries = har === undefined ? [] : readHar(await readData(har), har).entries
  const inventory = await readInventory(app)
  const spec = har === undefined ? await documentOf(inventory, 'the legacy app') : undefined
  return spec === undefined ? blueprintFromInventory(inventory, entries) : { spec, operations: operationsOf(spec), notes: [] }
}

export default defineCommand({
  flags: {
    from: { value: 'FILE', help: 'A Swagger or OpenAPI document, or with --legacy a HAR file to infer schemas from' },
    legacy: { value: 'APP', help: 'The Express app to read routes from (default: the config\'s)' },
    out: { value: 'DIR', help: 'The folder to write into. Files that you changed are kept' },
    format: reportFlags(formats).format
  },
  example: 'crossfade scaffold --from openapi.yaml --out src/api',
  async run ({ flags: { from, legacy, out, format, config } }) {
    const report = reporter(formats, { format })
    if (out === undefined || out === '') throw usageError('No folder is named.', 'Pass --out DIR.')
    const blueprint = from !== undefined && legacy === undefined && !/\.har$/i.test(from)
      ? await blueprintFromSpec(from)
      : await fromApp(routeSourceFor('legacy', legacy, await optionalConfig(config)), from)
    if (blueprint.inferred !== true && blueprint.operations.length === 0 && blueprint.spec.webhooks === undefined) {
      throw new CrossfadeError('CROSSFADE_FILE', `${from ?? 'The app\'s document'} has no operations.`, 'Check that it is the main file, with `paths`.')
    }
    const { steps, operations, app, notes, refused } = await scaffold(blueprint, out)
    await report({ files: steps.map(({ file, action }) => ({ file: join(out, file), action })), operations, app: join(out, app), notes, refused })
    return 0
  }
})
