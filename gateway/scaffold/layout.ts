import { digestOf, type Manifest } from './manifest.js'
import type { Endpoint } from './model.js'
import { firstFree, kebabCase } from './names.js'

export type Folder = '' | 'schemas' | 'operations' | 'routes' | 'services'
export type Home = Manifest['homes'][string]

/** File names that Windows keeps for devices, and ours. */
const RESERVED_FILES = /^(con|prn|aux|nul|com\d|lpt\d|index)$/i
const RESERVED_NAMES: Partial<Record<Folder, RegExp>> = {
  schemas: /^(Array|Buffer|Date|Error|Object|Promise|Record|RouteShorthandOptions)$/,
  operations: /^(Constructor|Then)$/
}

export function fileOf (folder: Folder, name: string): string {
  return `${folder === '' ? '' : `${folder}/`}${kebabCase(name)}.ts`
}

/** Decides what each thing is called and where it goes, around the files that people wrote or changed. */
export class Layout {
  readonly names: Manifest['names']
  readonly #before: Manifest
  readonly #disk: Map<string, string>
  readonly #foreign: Set<string>
  readonly #taken: Set<string>
  /** Services that a changed plugin calls. They have to keep every method. */
  readonly #pinned: Set<string>

  constructor (before: Manifest, disk: Map<string, string>) {
    this.names = { ...before.names }
    this.#before = before
    this.#disk = disk
    this.#foreign = new Set([...disk.keys()].filter((file) => before.files[file] === undefined).map((file) => file.toLowerCase()))
    this.#taken = new Set(Object.entries(before.names).map(([key, name]) => `${key.split(':')[0]}:${name.toLowerCase()}`))
    const held = Object.values(before.homes).filter((home) => this.isChanged(fileOf('routes', home.routes)))
    this.#pinned = new Set(held.map((home) => fileOf('services', home.services)).filter((file) => disk.has(file)))
  }

  isChanged (file: string): boolean {
    const text = this.#disk.get(file)
    return text !== undefined && digestOf(text) !== this.#before.files[file]
  }

  isFrozen (file: string): boolean {
    return this.isChanged(file) || this.#pinned.has(file)
  }

  nameOf (folder: Folder, key: string, wanted: string): string {
    const reserved = RESERVED_NAMES[folder]?.test(wanted) === true || RESERVED_FILES.test(wanted)
    const stem = reserved ? wanted + (folder === 'schemas' ? 'Model' : 'Operation') : wanted
    return this.#claim(folder, key, stem)
  }

  /** The file for one of the fixed parts, such as `App`, or a folder's `Index`. */
  fixedFile (folder: Folder, name: string): string {
    return fileOf(folder, this.#claim(folder, `/${name}`, name))
  }

  /** Every shared schema that any run wrote: kept code may still refer to one that the document has lost. */
  schemaNames (): string[] {
    return Object.entries(this.names).filter(([key]) => /^schemas:[^/]/.test(key)).map(([, name]) => name)
  }

  homeOf ({ key, group }: Endpoint): Home {
    const before = this.#before.homes[key]
    if (before !== undefined && this.isChanged(fileOf('routes', before.routes))) return before
    const stem = RESERVED_FILES.test(group) ? `${group}Group` : group
    const place = (folder: 'routes' | 'services'): string => before !== undefined && this.isFrozen(fileOf(folder, before[folder]))
      ? before[folder]
      : firstFree(stem, (name) => this.isFrozen(fileOf(folder, name)) || this.#foreign.has(fileOf(folder, name)))
    return { routes: place('routes'), services: place('services') }
  }

  #claim (folder: Folder, key: string, stem: string): string {
    const name = this.names[`${folder}:${key}`] ??= firstFree(stem, (name) => this.#taken.has(`${folder}:${name.toLowerCase()}`) || this.#foreign.has(fileOf(folder, name)))
    this.#taken.add(`${folder}:${name.toLowerCase()}`)
    return name
  }
}
