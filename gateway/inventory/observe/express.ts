import { readFileSync } from 'node:fs'
import { METHODS } from 'node:http'
import Module from 'node:module'
import { dirname, join, resolve } from 'node:path'
import type { PathPart } from '../paths.js'
import type { SourceLocation } from '../types.js'
import { callSite, passOver } from './origins.js'
import { noteActivity } from './settle.js'

export type Handler = ((...args: unknown[]) => unknown) & { stack?: Layer[], _router?: Handler, router?: Handler }

export interface Layer {
  handle: Handler
  method?: string
  route?: { path: unknown, stack: Layer[] }
}

/** What Express forgets: 5 keeps no mount path, and both hide a sub-app in a closure. */
interface Registration { paths?: PathPart[], source?: SourceLocation, subApp?: Handler }

export const registrations = new WeakMap<Layer, Registration>()
export const staticFolders = new WeakMap<Handler, string>()
/** Every app that was made, with its Express version. */
export const expressApps = new Map<Handler, string | undefined>()

const wrapped = new WeakSet<object>()

/** Express 4 has a `router` too, which throws. */
export function stackOf (app: Handler): Layer[] {
  return (app.stack ?? ('lazyrouter' in app ? app._router : app.router)?.stack) ?? []
}

export function pathsIn (given: unknown): PathPart[] {
  return [given].flat(Infinity).filter((path) => typeof path === 'string' || path instanceof RegExp)
}

/** Tells `seen` which layers each call of a method added. */
function watch (owner: Record<string, unknown>, name: string, seen: (added: Layer[], args: unknown[]) => void): void {
  const original = owner[name]
  if (typeof original !== 'function' || wrapped.has(original)) return
  const watched = function (this: Handler, ...args: unknown[]): unknown {
    const before = stackOf(this).length
    const result = original.apply(this, args)
    noteActivity()
    seen(stackOf(this).slice(before), args)
    return result
  }
  wrapped.add(watched)
  owner[name] = watched
}

function record (layers: Layer[], paths?: PathPart[]): void {
  const source = callSite()
  for (const layer of layers) registrations.set(layer, { paths, source })
}

interface RouterExports { prototype: Record<string, unknown>, use?: unknown }
interface Exports extends RouterExports { Router: RouterExports, Route?: RouterExports, application?: Record<string, unknown> }

function watchRouter (Router: RouterExports, Route: RouterExports): void {
  // In Express 4 the function is its own prototype.
  const router = Router.use === undefined ? Router.prototype : Router as unknown as Record<string, unknown>
  watch(router, 'use', (added, [first]) => record(added, pathsIn(first)))
  for (const method of ['all', ...METHODS]) watch(Route.prototype, method.toLowerCase(), (added) => record(added))
}

function watchApplication (application: Record<string, unknown>, version: string | undefined): void {
  const init = application.init as (this: Handler) => void
  application.init = function (this: Handler): void {
    expressApps.set(this, version)
    noteActivity()
    init.call(this)
  }
  watch(application, 'use', (added, args) => {
    const handlers = args.flat(Infinity).filter((arg) => typeof arg === 'function') as Handler[]
    // Express 4 may have put its own two layers in front.
    added.slice(-handlers.length).forEach((layer, at) => {
      if (layer.handle.name === 'mounted_app') registrations.set(layer, { ...registrations.get(layer), subApp: handlers[at] })
    })
  })
}

function versionIn (folder: string): string | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).version
  } catch {
    return undefined
  }
}

/** Express is known by its shape, not its name, so that aliases and nested copies count. */
function inspect (module: Module, file: string): void {
  if (typeof module.exports !== 'function') return
  const exports = module.exports as Exports
  if (/[\\/]lib[\\/]express\.js$/.test(file) && exports.application !== undefined && exports.Route !== undefined) {
    passOver(dirname(file))
    watchRouter(exports.Router, exports.Route)
    watchApplication(exports.application, versionIn(dirname(dirname(file))))
  } else if (/[\\/]node_modules[\\/]router[\\/]index\.js$/.test(file) && exports.Route !== undefined) {
    passOver(dirname(file))
    watchRouter(exports, exports.Route)
  } else if (/[\\/]serve-static[\\/]index\.js$/.test(file)) {
    module.exports = new Proxy(module.exports, {
      apply (serveStatic, self, args): Handler {
        const handler = Reflect.apply(serveStatic, self, args) as Handler
        staticFolders.set(handler, resolve(args[0]))
        return handler
      }
    })
  }
}

/** Watches every copy of Express that is loaded from now on. An `import` of CommonJS comes this way too. */
export function observeExpress (): void {
  const prototype = Module.prototype as Module & { load: (file: string) => void }
  const { load } = prototype
  prototype.load = function (this: Module, file: string): void {
    load.call(this, file)
    inspect(this, file)
  }
}
