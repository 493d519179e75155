import { accessSync, constants, existsSync, readdirSync } from 'node:fs'
import { delimiter, join } from 'node:path'

// Debian keeps these servers off a user's PATH.
const POSTGRES = '/usr/lib/postgresql'
const EXTRA_DIRS = ['/usr/sbin', ...(existsSync(POSTGRES) ? readdirSync(POSTGRES).map((version) => join(POSTGRES, version, 'bin')) : [])]

export function findTool (name) {
  return [...(process.env.PATH ?? '').split(delimiter), ...EXTRA_DIRS].map((dir) => join(dir, name)).find((file) => {
    try {
      accessSync(file, constants.X_OK)
      return true
    } catch {
      return false
    }
  })
}

/** Test options that skip, with a message, when a program is missing. `.ci/run` fails on any skip. */
export function needs (...names) {
  const missing = names.filter((name) => !findTool(name))
  return { skip: missing.length > 0 && `${missing.join(', ')} not installed` }
}
