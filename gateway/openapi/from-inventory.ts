import { CrossfadeError } from '../errors.js'
import type { Inventory, Route } from '../inventory/types.js'
import { type Spec, specOf } from './load.js'

/** A route's paths as OpenAPI templates. A last `*` stays, and a path that no template can express is left out. */
export function templatesOf ({ shapes }: Route): string[] {
  return shapes.filter((shape) => !/[()[\]?+|^\\{}]|\*./.test(shape)).map((shape) => shape.replace(/:(\w+)/g, '{$1}').replaceAll('%3A', ':'))
}

/** The document that an app gave, if any. It came from outside, so it may not make us read a file. */
export async function documentOf ({ document }: Inventory, name: string): Promise<Spec | undefined> {
  if (document === undefined || document === null) return undefined
  if (/"\$ref":"[^#]/.test(JSON.stringify(document))) {
    throw new CrossfadeError('CROSSFADE_FILE', `The document of ${name} refers to other files, which are never fetched.`, 'Save its parts in one folder, and pass the main file.')
  }
  return await specOf(document, name)
}
