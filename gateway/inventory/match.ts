import { pathOf } from '../routing/target.js'
import { asSent, shapeKey } from './paths.js'
import type { Route } from './types.js'

/** Beyond this, a segment with several parameters could take long to match. */
const MAX_PATH = 2048

export function takesMethod (route: { method: string }, method: string): boolean {
  return route.method === method || route.method === 'ALL' || (route.method === 'GET' && method === 'HEAD')
}

/** Tells whether the routes have a method and shape, whatever they call its parameters. */
export function shapeLookup (routes: readonly Route[]): (method: string, shape: string) => Route | undefined {
  const byShape = new Map<string, Route[]>()
  for (const route of routes) {
    for (const key of route.shapes.map(shapeKey)) byShape.set(key, [...byShape.get(key) ?? [], route])
  }
  return (method, shape) => byShape.get(shapeKey(shape))?.find((route) => takesMethod(route, method))
}

/** Express's routes that Fastify has in every shape. */
export function portedRoutes (legacy: readonly Route[], fastify: readonly Route[]): Route[] {
  const inFastify = shapeLookup(fastify)
  return legacy.filter(({ method, shapes }) => shapes.every((shape) => inFastify(method, shape) !== undefined))
}

/** What is neither a parameter nor a wildcard is read as Express 4 reads it: as part of a regular expression. */
export function expressionFor (shape: string): RegExp | undefined {
  const source = asSent(shape).replace(/[.$]/g, '\\$&').replace(/\*/g, '.*').replace(/(?<!\(\?):\w+/g, '[^/]+')
  try {
    return new RegExp(`^(?:${source.replace(/\/$/, '')})/?$`, 'i')
  } catch {
    return undefined
  }
}

/** Finds the route that answers a request: the first that matches, as in Express. */
export function routeFinder (routes: readonly Route[]): (method: string, target: string) => Route | undefined {
  const compiled = routes.filter(({ guard }) => guard !== true).map((route) => ({ route, expressions: route.shapes.flatMap((shape) => expressionFor(shape) ?? []) }))
  return (method, target) => {
    const path = pathOf(target.replace(/^https?:\/\/[^/?]*/i, ''))
    if (path.length > MAX_PATH) return undefined
    return compiled.find(({ route, expressions }) => takesMethod(route, method) && expressions.some((expression) => expression.test(path)))?.route
  }
}
