import FindMyWay from 'find-my-way'
import type { Inventory, Middleware, Route, SourceLocation } from '../inventory/types.js'
import { templatesOf } from '../openapi/from-inventory.js'
import type { HarEntry } from '../traffic/har.js'
import { FORM } from './contract.js'
import type { Blueprint } from './model.js'
import { recordedContract } from './recorded.js'
import { replacementFor } from './replacements.js'
import { routeUrl } from './url.js'

interface Target { route: Route, path: string, entries: HarEntry[] }

const at = (source: SourceLocation | undefined): string => source === undefined ? '' : ` at ${source.file}:${source.line}`

function describe (middleware: Middleware): string {
  const origin = middleware.package === undefined ? at(middleware.source) : ` from ${middleware.package}`
  return `- ${middleware.name}${origin}: use ${replacementFor(middleware)}`
}

/** Hands each recorded call to its route, and returns how many have none. */
function distribute (entries: HarEntry[], targets: Target[]): number {
  const router = FindMyWay({ caseSensitive: false, ignoreTrailingSlash: true, maxParamLength: 2048 })
  for (const target of targets) {
    for (const method of target.route.method === 'ALL' ? new Set(entries.map(({ request }) => request.method)) : [target.route.method]) {
      try {
        router.on(method as FindMyWay.HTTPMethod, routeUrl(target.path).url, () => {}, target)
      } catch {
        // An earlier route has these requests, in Express too.
      }
    }
  }
  let unmatched = 0
  for (const entry of entries) {
    const target: Target | undefined = router.find(entry.request.method as FindMyWay.HTTPMethod, new URL(entry.request.url).pathname)?.store
    if (target === undefined) unmatched++
    else target.entries.push(entry)
  }
  return unmatched
}

function operationOf ({ route, path, entries }: Target): Blueprint['operations'][number] {
  const { parameters, requestContent, responses } = recordedContract(entries)
  const replacements = route.middleware.map(replacementFor)
  const guessed = {
    'application/json': {},
    ...replacements.includes('@fastify/formbody') && { [FORM]: {} },
    ...replacements.includes('@fastify/multipart') && { 'multipart/form-data': {} }
  }
  const content = { ...['POST', 'PUT', 'PATCH', 'ALL'].includes(route.method) && guessed, ...requestContent }
  const remarks = [
    `Port the Express handler${at(route.source) || ` of ${route.path}`}.`,
    ...route.middleware.length === 0 ? [] : ['This middleware runs before it in Express, and nothing here does its work yet:', ...route.middleware.map(describe)]
  ]
  return { method: route.method, path, basePath: '', parameters, remarks, definition: { requestBody: { content }, responses } }
}

/** The Express app's routes, with what a recording shows of their requests and responses. */
export function blueprintFromInventory ({ routes, unlisted }: Inventory, entries: HarEntry[] = []): Blueprint {
  const targets = routes.filter(({ guard }) => guard !== true).flatMap((route) => templatesOf(route).map((path): Target => ({ route, path, entries: [] })))
  const unmatched = distribute(entries, targets)
  const notes = [
    ...routes.filter(({ guard }) => guard === true).map((route) => `ALL ${route.path}${at(route.source)} runs in front of other routes. Port it as a hook.`),
    ...routes.filter((route) => route.guard !== true && templatesOf(route).length < route.shapes.length)
      .map((route) => `${route.method} ${route.path}${at(route.source)} has a path that Fastify cannot express. Port it by hand.`),
    ...unlisted.map(({ kind, name, path, source }) => `${name} on ${path}${at(source)} ${kind === 'static' ? 'serves files. Use @fastify/static.' : 'may answer requests that cannot be listed.'}`),
    ...unmatched === 0 ? [] : [`${unmatched} of ${entries.length} recorded requests match no route.`]
  ]
  return { spec: { openapi: '3.1.0', paths: {}, components: { schemas: {} } }, operations: targets.map(operationOf), inferred: true, notes }
}
