import { realpath } from 'node:fs/promises'
import { basename, dirname, extname, isAbsolute, relative, resolve, sep } from 'node:path'
import { CrossfadeError } from '../errors.js'
import { isObject, type Json, readData } from './data.js'
import { upgradeSchema } from './upgrade.js'

export const SCHEMAS = '#/components/schemas/'
const MAX_DEPTH = 500
const MAX_FILES = 5000

/** What the keys of a node are: keywords of the document or of a schema, or names that the author chose. */
type Mode = 'document' | 'schema' | 'named parts' | 'named schemas'

const DATA = /^(example|default|enum|const|value|x-.*)$/
const NAMED_SCHEMAS = /^(properties|patternProperties|dependentSchemas|\$defs|definitions|schemas)$/
const NAMED_PARTS = /^(responses|headers|parameters|examples|links|requestBodies|securitySchemes|encoding|variables)$/

function refuse (file: string, ref: string, what: string, next: string): never {
  throw new CrossfadeError('CROSSFADE_FILE', `${file}: the reference ${ref.replace(/\/\/[^/]*@|\?.*/g, '')} ${what}.`, next)
}

function isInside (folder: string, path: string): boolean {
  const way = relative(folder, path)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
}

function decoded (text: string): string {
  return new URLSearchParams(`x=${text.replace(/[+&]/g, encodeURIComponent)}`).get('x')!
}

/** Resolves references. Those to schemas, which may be cyclic, all end up as `#/components/schemas/NAME`; the rest are written in place. */
export async function bundle (root: Json, file: string): Promise<{ document: Json, schemas: Json }> {
  const swagger = root.swagger !== undefined
  const rootFile = await realpath(file).catch(() => resolve(file))
  const project = await realpath('.')
  const allowed = isInside(project, rootFile) && dirname(project) !== project ? project : dirname(rootFile)
  const files = new Map<string, unknown>([[rootFile, root]])
  const inlined = new Map<string, unknown>()
  const names = new Map<string, string>()
  const taken = new Set<string>()
  const pending: Array<{ name: string, node: unknown, from: string }> = []

  async function fileOf (address: string, ref: string, from: string): Promise<string> {
    if (address === '') return from
    if (/^([a-z][a-z\d+.-]*:|[/\\]{2})/i.test(address)) refuse(from, ref, 'is remote, and is never fetched', 'Save that document beside this one, and refer to it by a relative path.')
    const path = await realpath(resolve(dirname(from), decoded(address))).catch(() => refuse(from, ref, 'names a file that does not exist', 'Correct the path.'))
    if (files.has(path)) return path
    if (!isInside(allowed, path) || !/\.(json|ya?ml)$/i.test(path)) refuse(from, ref, `is not a JSON or YAML file inside ${allowed}`, 'Run from a folder that holds every part of the document.')
    if (files.size >= MAX_FILES) refuse(from, ref, `is past the limit of ${MAX_FILES} files`, 'Bundle the document first.')
    files.set(path, await readData(path))
    return path
  }

  function nameFor (id: string, wanted: string, node: unknown, from: string): string {
    if (!names.has(id)) {
      const stem = wanted.replace(/[^\w.-]/g, '_')
      let name = stem
      for (let count = 2; taken.has(name); count++) name = `${stem}${count}`
      taken.add(name)
      names.set(id, name)
      pending.push({ name, node, from })
    }
    return names.get(id)!
  }

  async function follow (ref: string, from: string, mode: Mode, depth: number): Promise<unknown> {
    const [address = '', pointer = ''] = ref.split('#')
    const path = await fileOf(address, ref, from)
    const keys = decoded(pointer).split('/').slice(1).map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
    const node = keys.reduce((parent: unknown, key) => typeof parent === 'object' && parent !== null && Object.hasOwn(parent, key) ? (parent as Json)[key] : undefined, files.get(path))
    if (!isObject(node) && typeof node !== 'boolean') refuse(from, ref, 'does not lead to a definition', 'Correct the reference, or add what it names.')
    const id = JSON.stringify([path, ...keys])
    if (mode === 'schema') return { $ref: SCHEMAS + nameFor(id, keys.at(-1) ?? basename(path, extname(path)), node, path) }
    if (!inlined.has(id)) {
      // Stands in for a part that contains itself, such as a callback.
      inlined.set(id, {})
      inlined.set(id, await walk(node, path, mode, depth + 1))
    }
    return inlined.get(id)
  }

  async function walk (node: unknown, from: string, mode: Mode, depth: number): Promise<unknown> {
    if (depth > MAX_DEPTH) throw new CrossfadeError('CROSSFADE_FILE', `${from}: nested more than ${MAX_DEPTH} levels deep.`, 'Flatten it, and write a schema that contains itself with $ref.')
    if (Array.isArray(node)) {
      const items = []
      for (const item of node) items.push(await walk(item, from, mode === 'named parts' ? 'document' : mode, depth + 1))
      return items
    }
    if (!isObject(node)) return node
    const entries: Array<[string, unknown]> = []
    for (const [key, value] of Object.entries(node)) {
      if (key === '$ref' && typeof value === 'string') continue
      const next = modeOf(key, mode, swagger)
      entries.push([key, next === undefined ? value : await walk(value, from, next, depth + 1)])
    }
    const target = typeof node.$ref === 'string' ? await follow(node.$ref, from, mode, depth) : {}
    const result = { ...target as Json, ...Object.fromEntries(entries) }
    return swagger && mode === 'schema' ? upgradeSchema(result) : result
  }

  // The document's own schemas are named first, so that they keep their names.
  const home = swagger ? ['definitions'] : ['components', 'schemas']
  const own = swagger ? root.definitions : (root.components as Json | undefined)?.schemas
  for (const [name, node] of isObject(own) && typeof own.$ref !== 'string' ? Object.entries(own) : []) nameFor(JSON.stringify([rootFile, ...home, name]), name, node, rootFile)

  const document = await walk(root, rootFile, 'document', 0) as Json
  const schemas: Array<[string, unknown]> = []
  for (const { name, node, from } of pending) schemas.push([name, await walk(node, from, 'schema', 0)])
  return { document, schemas: Object.fromEntries(schemas) }
}

/** Undefined for example data, where `$ref` is a key like any other: following it would copy a local file into a request. */
function modeOf (key: string, mode: Mode, swagger: boolean): Mode | undefined {
  if (mode === 'named schemas') return 'schema'
  if (mode === 'named parts') return 'document'
  if (DATA.test(key) || (key === 'examples' && (swagger || mode === 'schema'))) return undefined
  if (NAMED_SCHEMAS.test(key)) return 'named schemas'
  if (mode === 'schema' || key === 'schema') return 'schema'
  return NAMED_PARTS.test(key) ? 'named parts' : 'document'
}
