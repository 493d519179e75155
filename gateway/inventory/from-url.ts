import { parse } from 'yaml'
import { CrossfadeError, messageOf } from '../errors.js'
import { isObject, objectOf } from '../openapi/data.js'
import { operationsOf, type Spec } from '../openapi/load.js'
import { type Origin, urlClient } from '../parity/client.js'
import { describePath } from './paths.js'
import type { Inventory, Route } from './types.js'

const DOCUMENT_PATHS = [
  '/openapi.json', '/documentation/json', '/docs/json', '/swagger.json', '/api-docs.json', '/api-docs', '/v3/api-docs',
  '/docs/openapi.json', '/api/openapi.json', '/api-json', '/openapi.yaml', '/swagger.yaml'
]

/** The routes in a running app's OpenAPI document. Only that origin is asked, and no redirect or reference is followed. */
export async function inventoryFromUrl (origin: Origin, timeout: number): Promise<Inventory> {
  if (!URL.canParse(origin.url)) throw new CrossfadeError('CROSSFADE_APP', 'The app\'s URL is not valid.', 'Write one such as http://127.0.0.1:3000.')
  const { pathname, origin: root } = new URL(origin.url)
  const isDocument = /\.(json|ya?ml)$|\/json$/.test(pathname)
  const client = urlClient(isDocument ? { ...origin, url: root } : origin)
  const next = 'Give the path of its entry file in place of the URL, or set `apps` in the config.'
  try {
    for (const url of isDocument ? [pathname] : DOCUMENT_PATHS) {
      const { status, body } = await client.send({ method: 'GET', url, headers: { accept: 'application/json, application/yaml' } }, timeout).catch((error) => {
        throw new CrossfadeError('CROSSFADE_APP', `Cannot read the routes of ${client.origin}: ${messageOf(error)}.`, next)
      })
      const document = status === 200 ? documentIn(new TextDecoder().decode(body)) : undefined
      if (document !== undefined) return { framework: 'openapi', routes: routesIn(document), unlisted: [], document, partial: true }
    }
  } finally {
    await client.close()
  }
  throw new CrossfadeError('CROSSFADE_APP', `${client.origin} has no OpenAPI document at the usual paths, such as /openapi.json.`, next)
}

function documentIn (text: string): Record<string, unknown> | undefined {
  try {
    const value = /^\s*\{/.test(text) ? JSON.parse(text) : parse(text, { logLevel: 'error' })
    return isObject(value) && (value.openapi ?? value.swagger) !== undefined ? value : undefined
  } catch {
    return undefined
  }
}

function routesIn (document: Record<string, unknown>): Route[] {
  const swaggerBase = typeof document.basePath === 'string' ? document.basePath : undefined
  return operationsOf({ ...document, paths: objectOf(document.paths) } as Spec).map(({ method, path, basePath }) => {
    const own = path.replace(/\{([^{}]*)\}/g, (_whole, name: string) => name === '*' ? '*' : `:${name.replace(/\W/g, '_')}`)
    return { method, ...describePath([swaggerBase ?? basePath, own]), middleware: [] }
  })
}
