import { isDeepStrictEqual } from 'node:util'
import type { Json } from './data.js'
import type { Rename } from './merge-schemas.js'

/** One kind of component, gathered from several documents. Equal ones are shared, and a namesake that differs is renamed. */
export class Components {
  readonly all = new Map<string, unknown>()

  add (own: Json, owner: string, rewrite: (value: unknown, rename: Rename) => unknown): Rename {
    const renamed = new Map<string, string>()
    const rename: Rename = (name) => renamed.get(name) ?? name
    const clashes = (name: string): boolean => !/^[\w.-]+$/.test(name) || (this.all.has(name) && !isDeepStrictEqual(this.all.get(name), rewrite(own[name], rename)))
    // Renaming one changes those that refer to it, so go round until nothing more differs.
    for (let before = -1; renamed.size > before;) {
      before = renamed.size
      for (const name of Object.keys(own).filter((name) => !renamed.has(name) && clashes(name))) {
        let free = `${owner}.${name}`.replace(/[^\w.-]/g, '_')
        while (this.all.has(free) || Object.hasOwn(own, free) || [...renamed.values()].includes(free)) free += '_'
        renamed.set(name, free)
      }
    }
    for (const [name, value] of Object.entries(own)) this.all.set(rename(name), rewrite(value, rename))
    return rename
  }
}
