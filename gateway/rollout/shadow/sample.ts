import type { Answer, Asked } from '../../compare/answer.js'
import type { Diagnosed } from '../../compare/causes/diagnose.js'
import { showRequest } from '../../compare/curl.js'
import { Masker } from '../../compare/mask.js'
import { pathOf } from '../../routing/target.js'
import { secretsInUrl } from '../../traffic/url-secrets.js'
import type { Sample } from '../evidence.js'

const MAX_BODY = 4096
const MAX_VALUE = 512
const MAX_HEADERS = 40
const MAX_DIFFERENCES = 20

/** Copied, since a slice would keep the whole of a large text in memory. */
const cut = (text: string, most: number): string => Buffer.from(text.length > most ? `${text.slice(0, most)}…` : text).toString()

const cutHeaders = (headers: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(headers).slice(0, MAX_HEADERS).map(([name, value]) => [cut(name, MAX_VALUE), cut(value, MAX_VALUE)]))

/** The path's values for parameters such as the `:token` of `GET /reset/:token`. */
function secretParameters (route: string | undefined, url: string, masker: Masker): string[] {
  const pattern = route?.split('/') ?? []
  return pathOf(url).split('/').filter((_, at) => pattern[at]?.startsWith(':') === true && masker.isSecret(pattern[at].replace(/\W/g, '')))
}

/** What an app hands out, such as a new session, it may repeat under another name. */
function learnAnswer ({ headers, body }: Answer, masker: Masker): void {
  const { 'set-cookie': cookies = [], 'content-encoding': _decoded, ...others } = headers
  // A cookie's attributes are no secret, and are often the very difference.
  for (const cookie of [cookies].flat()) masker.remember(cookie.split(';', 1)[0]!)
  for (const secret of secretsInUrl(String(others.location ?? ''))) masker.remember(secret)
  masker.learn({ method: '', url: '', headers: others, body })
}

/** A small record of a difference, with credentials, cookies and the fields in `mask` taken out. */
export function sampleOf (request: Asked, legacy: Answer, fastify: Answer | undefined, differences: Diagnosed[], mask: string[], route?: string): Sample {
  // An address is personal, and says nothing of the difference.
  const masker = new Masker([...mask, 'x-forwarded-for', 'x-real-ip', 'forwarded'])
  masker.learn(request)
  for (const secret of [...secretParameters(route, request.url, masker), ...secretsInUrl(request.url), ...secretsInUrl(String(request.headers.referer ?? ''))]) masker.remember(secret)
  for (const answer of fastify === undefined ? [legacy] : [legacy, fastify]) learnAnswer(answer, masker)
  const show = (answer: Answer): Sample['legacy'] => ({
    status: answer.status,
    headers: cutHeaders(masker.headers(answer.headers)),
    body: cut(masker.body(answer, answer.body) ?? `(${answer.body.length} bytes that are not text)`, MAX_BODY)
  })
  const shown = showRequest(request, masker)
  return {
    at: Date.now(),
    request: { ...shown, url: cut(shown.url, MAX_BODY), headers: cutHeaders(shown.headers) },
    legacy: show(legacy),
    fastify: fastify === undefined ? null : show(fastify),
    differences: differences.slice(0, MAX_DIFFERENCES).map((difference) => {
      const values = masker.values(difference)
      const [ours = null, theirs = null] = [values.legacy, values.fastify].map((value) => value && cut(value, MAX_VALUE))
      return { code: difference.code, where: cut(masker.text(difference.where), MAX_VALUE), legacy: ours, fastify: theirs }
    })
  }
}
