import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { CrossfadeError } from '../errors.js'
import { type App, appFrom, fromServer } from './app.js'
import { interceptListen } from './listening.js'

export const isUrl = (app: string): boolean => /^https?:\/\//i.test(app)

/** Finds a module as `node FILE` would, so a folder or a name without its ending will do. */
export function resolveModule (path: string): string {
  const require = createRequire(import.meta.url)
  for (const ending of ['', '.ts', '.mjs', '.cjs', '/index.ts']) {
    try {
      return require.resolve(resolve(path) + ending)
    } catch {}
  }
  throw new CrossfadeError('CROSSFADE_APP', `There is no module at ${path}.`, 'An app is a URL that starts with http:// or https://, or the path of its entry file.')
}

let typeScript: Promise<void> | undefined

async function enableTypeScript (): Promise<void> {
  const [esm, cjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')])
  esm.register()
  cjs.register()
}

/**
 * Loads an app into this process and opens no port. It stays pending while a module that exports no app has not
 * called listen(), so the caller sets the time limit. `keepIntercepting` is for a process that exists only for the app.
 * `imported` is awaited before a Fastify app is made ready, after which it takes no more routes.
 */
export async function loadApp (file: string, { keepIntercepting = false, imported = async (): Promise<void> => {} } = {}): Promise<App> {
  if (/\.[cm]?tsx?$/.test(file)) await (typeScript ??= enableTypeScript())
  const listening = interceptListen()
  try {
    const exports = await import(pathToFileURL(file).href)
    await imported()
    const exported = await appFrom({ ...exports })
    if (exported === undefined) return withExportedClose(fromServer(await listening.first), exports)
    // A server that wraps the exported app may carry more, as Socket.IO's does.
    const [server] = listening.servers
    return withExportedClose(exported.server === undefined && server !== undefined ? fromServer(server) : exported, exports)
  } finally {
    if (!keepIntercepting) listening.restore()
  }
}

/** Express has no shutdown hook, so a module may export a `close` function. */
function withExportedClose (app: App, { close, default: main }: Record<string, unknown>): App {
  // CommonJS exports arrive under `default`, where a server's own `close` must not be taken for one.
  const own = close ?? (Object.hasOwn(main ?? {}, 'close') ? (main as { close: unknown }).close : undefined)
  if (typeof own !== 'function' || app.fastify !== undefined) return app
  return { ...app, close: async () => await app.close().then(() => own()) }
}
