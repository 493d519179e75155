import { pathOf } from '../../routing/target.js'
import { type Answer, type Asked, header, mediaType } from '../answer.js'
import { isObject, type Json, parseJson } from '../json.js'

/** All that a cause is read from. */
export interface Scene {
  request: Asked
  legacy: Answer
  fastify: Answer
  /** How the request was derived from one that had the same status on both apps, if it was. */
  probe?: string
}

export interface Evidence extends Scene {
  path: string
  requestType: string
  hasBody: boolean
  /** The request's body, if it is declared as JSON and is JSON. */
  sent: Json | undefined
  /** Set when Fastify's default handlers wrote the answer. */
  fastifyError: { code: string, message: string } | undefined
}

export function gather (scene: Scene): Evidence {
  const { request, fastify: { content } } = scene
  const requestType = mediaType(request)
  const answer = content.kind === 'json' && isObject(content.value) ? content.value : {}
  const isDefault = typeof answer.statusCode === 'number' && typeof answer.error === 'string' && typeof answer.message === 'string'
  return {
    ...scene,
    path: pathOf(request.url),
    requestType,
    hasBody: (request.body?.length ?? 0) > 0,
    sent: requestType.endsWith('json') ? parseJson(request.body?.toString() ?? '') : undefined,
    fastifyError: isDefault ? { code: String(answer.code ?? ''), message: String(answer.message) } : undefined
  }
}

export const isRedirect = ({ status }: Answer): boolean => [301, 302, 303, 307, 308].includes(status)

export const isPreflight = ({ request }: Evidence): boolean => request.method === 'OPTIONS' && header(request, 'access-control-request-method') !== undefined

export const hasBrackets = ({ request, path }: Evidence): boolean => /(\[|%5b)[^&]*=/i.test(request.url.slice(path.length))

/** Whether this is the page that Express sends when no route matched. */
export const isExpressUnrouted = ({ status, content }: Answer): boolean => status === 404 && content.text.includes('<pre>Cannot ')

/** Whether this is what Fastify sends when no route matched. */
export const isFastifyUnrouted = ({ status, content }: Answer): boolean => status === 404 && /"message":"Route \S+ not found"/.test(content.text)

export function refuses (answer: Answer): boolean {
  return answer.status === 401 || answer.status === 403 || (isRedirect(answer) && /log-?in|sign-?in|\bsso\b|auth(?!or(?!i[sz]))/i.test(header(answer, 'location') ?? ''))
}
