import { appendFile, mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { codeOf, CrossfadeError, messageOf } from '../errors.js'
import { loadSpec, operationsOf } from '../openapi/load.js'
import { MANIFEST, type Manifest, parseManifest } from './manifest.js'
import type { Blueprint } from './model.js'
import { type Plan, planScaffold } from './plan.js'
import { INDEX_HEADING } from './render/fixed.js'

const FOLDERS = ['', 'schemas/', 'operations/', 'routes/', 'services/']
const MAX_OPERATIONS = 5000

export async function blueprintFromSpec (file: string): Promise<Blueprint> {
  const spec = await loadSpec(file)
  return { spec, operations: operationsOf(spec), notes: [] }
}

function unlessMissing (error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error
}

async function readFolder (dir: string): Promise<Map<string, string>> {
  const disk = new Map<string, string>()
  for (const folder of FOLDERS) {
    for (const entry of await readdir(join(dir, folder), { withFileTypes: true }).catch(unlessMissing) ?? []) {
      // A link counts as somebody's file, so nothing is ever written through one.
      if (/\.ts$/i.test(entry.name)) disk.set(folder + entry.name, entry.isFile() ? await readFile(join(dir, folder, entry.name), 'utf8') : '')
    }
  }
  return disk
}

async function readManifest (dir: string, disk: Map<string, string>): Promise<Manifest> {
  const file = join(dir, MANIFEST)
  const text = await readFile(file, 'utf8').catch(unlessMissing)
  if (text !== undefined) return parseManifest(text.replace(/^\uFEFF/, ''), file)
  if ([...disk.values()].some((content) => content.includes(INDEX_HEADING))) {
    throw new CrossfadeError('CROSSFADE_FILE', `${dir} holds a scaffold but no ${MANIFEST}, so written code cannot be told from generated code. Nothing was written.`, 'Restore that file, or scaffold into another folder.')
  }
  return { version: 1, files: {}, names: {}, homes: {} }
}

/** Writes the scaffold into `dir`, around whatever people wrote there. */
export async function scaffold (blueprint: Blueprint, dir: string): Promise<Plan> {
  if (blueprint.operations.length > MAX_OPERATIONS) {
    throw new CrossfadeError('CROSSFADE_FILE', `There are ${blueprint.operations.length} operations, and the limit is ${MAX_OPERATIONS}.`, 'Scaffold the API in parts.')
  }
  try {
    const disk = await readFolder(dir)
    const plan = planScaffold(blueprint, await readManifest(dir, disk), disk)
    for (const { file, action, text } of plan.steps) {
      if (text === undefined) continue
      await mkdir(dirname(join(dir, file)), { recursive: true })
      await (action === 'extended' ? appendFile : writeFile)(join(dir, file), text)
    }
    await writeFile(join(dir, `${MANIFEST}.new`), `${JSON.stringify(plan.manifest, null, 2)}\n`)
    await rename(join(dir, `${MANIFEST}.new`), join(dir, MANIFEST))
    return plan
  } catch (error) {
    if (error instanceof CrossfadeError || codeOf(error) === undefined) throw error
    throw new CrossfadeError('CROSSFADE_FILE', `Cannot scaffold into ${dir}: ${messageOf(error)}.`, 'Give --out a folder that can be written.', { cause: error })
  }
}
