import { existsSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

// tsc copies no static files, so code that runs from dist/ looks one level further up.
const parent = new URL('../', import.meta.url)
const root = existsSync(new URL('package.json', parent)) ? parent : new URL('../', parent)

export const fromRoot = (path: string): string => fileURLToPath(new URL(path, root))
