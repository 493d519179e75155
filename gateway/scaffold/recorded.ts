import type { Json } from '../openapi/data.js'
import type { Parameter } from '../openapi/spec.js'
import type { HarEntry } from '../traffic/har.js'
import { essenceOf, isJson } from './contract.js'
import { inferSchema } from './infer.js'

type Content = NonNullable<HarEntry['response']['content']>

function parsed ({ text, encoding }: Content): unknown[] {
  try {
    return [JSON.parse(encoding === 'base64' ? Buffer.from(text, 'base64').toString() : text)]
  } catch {
    return []
  }
}

function contentOf (given: Array<Content | undefined>): Json {
  const bodies = given.filter((body) => body !== undefined).filter(({ mimeType }) => mimeType.includes('/'))
  return Object.fromEntries([...new Set(bodies.map(({ mimeType }) => essenceOf(mimeType)))].map((type) =>
    [type, isJson(type) ? { schema: inferSchema(bodies.filter(({ mimeType }) => essenceOf(mimeType) === type).flatMap(parsed)) } : {}]))
}

/** What one route's recorded calls show of it. Only those that succeeded count. */
export function recordedContract (entries: HarEntry[]): { parameters: Parameter[], requestContent: Json, responses: Json } {
  const good = entries.filter(({ response }) => response.status >= 200 && response.status < 300)
  const queries = good.map(({ request }) => new URL(request.url).searchParams)
  const names = Object.keys(inferSchema(queries.map((query) => Object.fromEntries(query))).properties ?? {})
  const isList = (name: string): boolean => queries.some((query) => query.getAll(name).length > 1)
  const statuses = [...new Set(good.map(({ response }) => response.status))].sort()
  return {
    parameters: names.map((name) => ({ name, in: 'query', schema: isList(name) ? { type: 'array', items: { type: 'string' } } : { type: 'string' } })),
    requestContent: contentOf(good.map(({ request }) => request.postData)),
    responses: Object.fromEntries(statuses.map((status) =>
      [status, { content: status === 204 ? {} : contentOf(good.filter(({ response }) => response.status === status).map(({ response }) => response.content)) }]))
  }
}
