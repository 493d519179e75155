import { describePath, isUnder, joinPath, type PathPart } from '../paths.js'
import type { Inventory, Middleware, Route, Unlisted } from '../types.js'
import { type Handler, type Layer, pathsIn, registrations, stackOf, staticFolders } from './express.js'
import { describeMiddleware } from './origins.js'

type Table = Pick<Inventory, 'routes' | 'unlisted'>

/** A middleware where it is mounted. */
interface Mounted { middleware: Middleware, mounts: string[], entry: Unlisted, answers: boolean, guardsRoutes: boolean }

/** `app.all` registers every method that Node knows, one by one. */
const AS_GOOD_AS_ALL = 25

const isErrorHandler = (layer: Layer): boolean => layer.handle.length === 4
const middlewareOf = (layer: Layer): Middleware => describeMiddleware(layer.handle, registrations.get(layer)?.source)

/** The routes of an app or a router, in the order in which Express tries them. */
export function expressTable (app: Handler): Table {
  const routes: Route[] = []
  const mounted: Mounted[] = []

  function walk (router: Handler, parents: PathPart[], inFront: Mounted[], ancestors: Handler[]): void {
    for (const layer of stackOf(router)) {
      if (layer.route !== undefined) {
        for (const path of pathsIn(layer.route.path)) routes.push(...routesOf(layer.route.stack, [...parents, path], inFront))
        continue
      }
      const { paths = [], subApp } = registrations.get(layer) ?? {}
      const inner = subApp ?? layer.handle
      if (isErrorHandler(layer) || isExpressOwn(layer) || ancestors.includes(inner)) continue
      for (const path of paths.length === 0 ? ['/'] : paths) {
        const parts = [...parents, path]
        if (Array.isArray(inner.stack) ? 'route' in inner : 'lazyrouter' in inner || 'defaultConfiguration' in inner) {
          // What a router uses stays in front of later routes under the same path, as it does in Express.
          walk(inner, parts, inFront, [...ancestors, inner])
        } else {
          const entry = mount(layer, parts)
          mounted.push(entry)
          inFront.push(entry)
        }
      }
    }
  }

  walk(app, [], [], [app])
  return { routes, unlisted: mounted.filter(({ answers, guardsRoutes }) => answers || !guardsRoutes).map(({ entry }) => entry) }
}

function isExpressOwn (layer: Layer): boolean {
  const { name } = layer.handle
  return name === 'expressInit' || (name === 'query' && middlewareOf(layer).package !== undefined)
}

function mount (layer: Layer, parts: PathPart[]): Mounted {
  const middleware = middlewareOf(layer)
  const folder = staticFolders.get(layer.handle)
  const kind = folder !== undefined || middleware.name === 'serveStatic' ? 'static' : 'middleware'
  return {
    middleware,
    mounts: describePath(parts).shapes,
    entry: { kind, path: joinPath(parts), name: middleware.package ?? middleware.name, source: middleware.source, folder },
    // Without `next` it cannot pass a request on. Rest parameters also give a length of 0.
    answers: kind === 'static' || layer.handle.length === 2,
    guardsRoutes: false
  }
}

function routesOf (layers: Layer[], parts: PathPart[], inFront: Mounted[]): Route[] {
  const path = describePath(parts)
  const before = inFront.filter(({ mounts }) => path.shapes.some((shape) => mounts.some((mount) => isUnder(shape, mount))))
  for (const entry of before) entry.guardsRoutes = true

  const stack = layers.filter((layer) => !isErrorHandler(layer))
  const named = [...new Set(stack.flatMap(({ method }) => method ?? []))]
  const everyMethod = named.length >= AS_GOOD_AS_ALL
  // An `all` that comes before a method's handler is its middleware. A last one answers the other methods.
  const methods = everyMethod ? ['get'] : [...named, ...stack.length > 0 && stack.at(-1)!.method === undefined ? [undefined] : []]
  return methods.map((method) => {
    const chain = stack.slice(0, stack.findLastIndex((layer) => layer.method === method) + 1).filter((layer) => layer.method === undefined || layer.method === method)
    const handler = chain.pop()!
    const all = everyMethod || method === undefined
    return {
      method: all ? 'ALL' : method.toUpperCase(),
      ...path,
      source: registrations.get(handler)?.source,
      middleware: [...before.map(({ middleware }) => middleware), ...chain.map(middlewareOf)],
      ...all && handler.handle.length === 3 && path.shapes.some((shape) => shape.endsWith('*')) && { guard: true }
    }
  })
}
