import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { describePath } from '../../gateway/inventory/paths.js'
import { folderWith } from '../support/files.js'

export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url))

/** Somebody's project, with this one's packages. */
export function project (t, files) {
  const dir = folderWith(t, files)
  symlinkSync(fromRoot('node_modules'), join(dir, 'node_modules'), 'junction')
  return dir
}

export const names = ({ routes }) => routes.map(({ method, path }) => `${method} ${path}`)

export function inventoryOf (lines, rest = {}) {
  const routes = lines.map((line) => line.split(' ')).map(([method, path]) => ({ method, ...describePath([path]), middleware: [] }))
  return { framework: 'express' as const, routes, unlisted: [], ...rest }
}
