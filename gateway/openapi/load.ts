import { CrossfadeError } from '../errors.js'
import { bundle } from './bundle.js'
import { isObject, listOf, objectOf, readData } from './data.js'
import { METHODS, type Operation, type Parameter, type Spec } from './spec.js'
import { upgrade } from './upgrade.js'

export type { Operation, Parameter, Spec } from './spec.js'

/** A Swagger 2.0 or OpenAPI 3.x file, and the local files that it refers to, as one OpenAPI 3 document. */
export async function loadSpec (file: string): Promise<Spec> {
  return specOf(await readData(file), file)
}

/** As `loadSpec`, for a file that is already parsed. */
export async function specOf (value: unknown, file: string): Promise<Spec> {
  const root = objectOf(value)
  const swagger = root.swagger !== undefined
  if (!(swagger ? /^2(\.0)?$/.test(String(root.swagger)) : /^3(\.|$)/.test(String(root.openapi)))) {
    throw new CrossfadeError('CROSSFADE_FILE', `${file} is not a Swagger 2.0 or OpenAPI 3.x document.`, 'It needs `swagger: "2.0"` or a line such as `openapi: 3.1.0` at its top level.')
  }
  const bundled = await bundle(root, file)
  const document = swagger ? upgrade(bundled.document) : bundled.document
  return { ...document, openapi: String(document.openapi), paths: objectOf(document.paths), components: { ...objectOf(document.components), schemas: bundled.schemas } }
}

/** In the order of the document. */
export function operationsOf (spec: Spec): Operation[] {
  return Object.entries(spec.paths).filter(([path]) => !path.startsWith('x-')).flatMap(([path, value]) => {
    const item = objectOf(value)
    return Object.entries(item).flatMap(([method, definition]) => {
      if (!METHODS.includes(method) || !isObject(definition)) return []
      const given = [...listOf(item.parameters), ...listOf(definition.parameters)].filter(isParameter)
      const parameters = [...new Map(given.map((parameter) => [`${parameter.in} ${parameter.name}`, parameter])).values()]
      const [server] = [definition, item, spec].flatMap(({ servers }) => listOf(servers))
      return { method: method.toUpperCase(), path, basePath: basePathOf(server), parameters, definition }
    })
  })
}

function isParameter (value: unknown): value is Parameter {
  return isObject(value) && typeof value.name === 'string' && typeof value.in === 'string'
}

function basePathOf (server: unknown): string {
  const { url = '', variables } = objectOf(server)
  const filled = String(url).replace(/\{([^{}]*)\}/g, (_whole, name: string) => String(objectOf(objectOf(variables)[name]).default ?? ''))
  // People leave out the scheme, though that makes the host a relative path.
  const path = filled.replace(/^([^/]*\/\/|(?=localhost|[^/]*(\.[a-z]{2,}|:\d+)(\/|$)))[^/]*/i, '').replace(/^\.?\/+|\/+$/g, '')
  return path === '' ? '' : `/${path}`
}
