import { type Asked, header, mediaType } from '../../compare/answer.js'
import { pathOf } from '../../routing/target.js'

/** Strings and comments, names, and brackets: enough to find the word that opens each definition. */
const TOKEN = /"""(?:\\"""|[^])*?"""|"(?:\\.|[^"\\\n\r])*"|#[^\n\r]*|[_A-Za-z]\w*|[{}()"]/g

/** Whether a document defines only queries and fragments. In doubt, it does not. */
export function holdsOnlyQueries (document: string): boolean {
  let depth = 0
  let atStart = true
  let definitions = 0
  for (const [token] of document.matchAll(TOKEN)) {
    if (token[0] === '#') continue
    if (token === '"' || (atStart && token !== '{' && token !== 'query' && token !== 'fragment')) return false
    atStart = false
    if (token === '{' || token === '(') depth++
    if ((token === '}' || token === ')') && --depth < 0) return false
    if (token === '}' && depth === 0) {
      atStart = true
      definitions++
    }
  }
  return atStart && definitions > 0
}

const PERSISTED = ['id', 'documentId', 'doc_id', 'queryId']
/** A server may run what the hash names, and not the text beside it. */
const HAS_HASH = /persistedQuery/

/** The documents that a server might run for this request. A persisted one cannot be read, so it is undefined. */
function documentsOf (request: Asked): unknown[] {
  const parameters = new URLSearchParams(request.url.slice(pathOf(request.url).length))
  const inUrl = PERSISTED.some((name) => parameters.has(name)) || HAS_HASH.test(parameters.get('extensions') ?? '') ? [undefined] : parameters.getAll('query')
  const text = request.body?.toString() ?? ''
  if (text === '') return inUrl
  if (header(request, 'content-encoding') !== undefined || /charset=(?!"?utf-8)/i.test(header(request, 'content-type') ?? '')) return [undefined]
  if (mediaType(request) === 'application/graphql') return [...inUrl, text]
  if (!mediaType(request).endsWith('json')) return [undefined]
  try {
    return [...inUrl, ...[JSON.parse(text)].flat().map((call) => PERSISTED.some((name) => call[name] != null) || HAS_HASH.test(JSON.stringify(call.extensions ?? '')) ? undefined : call.query)]
  } catch {
    return [undefined]
  }
}

/** Whether everything that this request could run is a query. Some servers run a mutation sent by GET, so that is read too. */
export function isGraphqlQuery (request: Asked): boolean {
  const documents = documentsOf(request)
  return documents.length > 0 && documents.every((document) => typeof document === 'string' && holdsOnlyQueries(document))
}
