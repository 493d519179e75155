import { existsSync } from 'node:fs'
import { mkdir, realpath, writeFile } from 'node:fs/promises'
import { dirname, relative } from 'node:path'
import { isUrl, resolveModule } from '../apps/load.js'
import { configFromText } from '../config/load.js'
import { CrossfadeError, messageOf } from '../errors.js'
import { type FirstConfig, firstConfigJson, firstConfigYaml } from '../inventory/first-config.js'
import { readInventory } from '../inventory/read.js'
import { tryInventory } from '../inventory/try-read.js'
import type { Inventory } from '../inventory/types.js'
import { printable } from '../text/escape.js'
import { plural } from '../text/style.js'
import { ROUTE_FLAGS } from './apps.js'
import { readDuration, usageError } from './arguments.js'
import { defineCommand } from './command.js'
import { configFile } from './config-file.js'

interface Found { url: string, module?: string, inventory?: Inventory, note?: string }

const local = (port: number): string => `http://127.0.0.1:${port}`
const portOf = (url: string | undefined): number => Number(URL.canParse(url ?? '') && new URL(url!).port)

async function find (side: 'legacy' | 'fastify', app: string, timeout: number | undefined, taken?: number): Promise<Found> {
  if (isUrl(app)) {
    const { inventory, why } = side === 'legacy' ? await tryInventory(app, timeout) : { inventory: undefined, why: undefined }
    return { url: URL.canParse(app) ? new URL(app).origin : app, inventory, note: why && `There are no rules yet. ${why}` }
  }
  const inventory = await readInventory(app, { timeout })
  const seen = inventory.port === taken ? undefined : inventory.port
  const port = seen ?? (side === 'legacy' ? 3000 : taken === 3001 ? 3002 : 3001)
  const reason = inventory.port === undefined ? 'did not name a port' : 'asks for the same port as Express'
  const note = seen === undefined ? `${app} ${reason}, so upstreams.${side} assumes ${port}. Correct it if the app listens elsewhere.` : `${app} listens on port ${port}.`
  return { url: local(port), module: resolveModule(app), inventory, note }
}

async function write (file: string, force: boolean, textFor: (folder: string) => string): Promise<number> {
  const unwritable = (error: unknown): never => {
    throw new CrossfadeError('CROSSFADE_FILE', `Cannot write ${file}: ${messageOf(error)}`, 'Give --config a path that can be written.')
  }
  await mkdir(dirname(file), { recursive: true }).catch(unwritable)
  const text = textFor(await realpath(dirname(file)))
  const { routes } = await configFromText(text, file, {})
  await writeFile(file, text, { flag: force ? 'w' : 'wx' }).catch(unwritable)
  return routes.length
}

export default defineCommand({
  flags: {
    legacy: { value: 'APP', help: 'The Express app: the path of its entry file, or its URL' },
    fastify: { value: 'APP', help: 'The Fastify app, if there is one yet' },
    force: { help: 'Replace a config that is already there' },
    timeout: ROUTE_FLAGS.timeout
  },
  example: 'crossfade init --legacy ./app.js',
  async run ({ flags }) {
    if (flags.legacy === undefined) throw usageError('No Express app is named.', 'Pass its entry file or its URL, as in `crossfade init --legacy ./app.js`.')
    const timeout = readDuration('--timeout', flags.timeout)
    const file = configFile(flags.config)
    if (!flags.force && existsSync(file)) throw new CrossfadeError('CROSSFADE_FILE', `${file} already exists.`, 'Pass --force to replace it, or name another file with --config.')

    const legacy = await find('legacy', flags.legacy, timeout)
    const fastify = flags.fastify === undefined ? undefined : await find('fastify', flags.fastify, timeout, portOf(legacy.url))
    const taken = [legacy.url, fastify?.url].map(portOf)
    // The admin listener is offered the next port.
    const port = [8080, 8090, 8100].find((candidate) => !taken.includes(candidate) && !taken.includes(candidate + 1))!
    const rules = await write(file, flags.force, (folder) => {
      const pathTo = (module: string | undefined): string | undefined => module && relative(folder, module).replace(/^(?!\.\.[\\/])/, './')
      const apps = { legacy: pathTo(legacy.module), fastify: pathTo(fastify?.module) }
      const config: FirstConfig = { port, upstreams: { legacy: legacy.url, fastify: fastify?.url }, apps, inventory: legacy.inventory }
      return /\.json$/i.test(file) ? firstConfigJson(config) : firstConfigYaml(config)
    })

    const flag = flags.config === undefined ? '' : ` --config ${/^[\w./-]+$/.test(file) ? file : `'${file.replaceAll('\'', '\'\\\'\'')}'`}`
    const lines = [
      `Wrote ${file}: ${plural(legacy.inventory?.routes.length ?? 0, 'route')} and ${plural(rules, 'rule')}, all on Express.`,
      ...[legacy.note, fastify?.note].filter((note) => note !== undefined),
      '',
      'Next:',
      `  1. Start your app as usual, at ${legacy.url}.`,
      `  2. crossfade serve${flag}     puts the gateway in front of it, at ${local(port)}`,
      `  3. crossfade routes${flag}    shows what there is to port`
    ]
    process.stdout.write(`${lines.map(printable).join('\n')}\n`)
    return 0
  }
})
