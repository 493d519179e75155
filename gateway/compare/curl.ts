import type { Asked } from './answer.js'
import type { Masker } from './mask.js'

const MAX_BODY_SHOWN = 2000
// eslint-disable-next-line no-control-regex
const UNPRINTABLE = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]/g

export const OWN_USER_AGENT = 'crossfade-parity'

const quote = (word: string): string => `'${word.replaceAll('\'', '\'\\\'\'')}'`

function printf (text: string): string {
  const octal = (character: string): string => [...Buffer.from(character)].map((byte) => `\\0${byte.toString(8).padStart(3, '0')}`).join('')
  return `printf %b ${quote(text.replaceAll('\\', '\\\\').replace(UNPRINTABLE, octal))}`
}

/** One word for a POSIX shell. Control characters go through printf, so that none reaches a terminal; the shell drops a final newline. */
export function shellQuote (text: string): string {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text
  return text.search(UNPRINTABLE) === -1 ? quote(text) : `"$(${printf(text)})"`
}

/** A request whose secrets are masked already. `bodyBytes` stands for a body that cannot be shown. */
export interface ShownRequest { method: string, url: string, headers: Record<string, string>, body?: string, bodyBytes?: number }

export function showRequest (request: Asked, masker: Masker): ShownRequest {
  const { method, url, headers, body } = request
  const text = body === undefined || body.length > MAX_BODY_SHOWN ? undefined : masker.body(request, body)
  return { method, url: masker.text(url), headers: masker.headers(headers), body: text, bodyBytes: text === undefined ? body?.length : undefined }
}

export function curlFor ({ method, url, headers, body, bodyBytes }: ShownRequest, origin: string): string {
  const hasBody = body !== undefined || bodyBytes !== undefined
  // A pipe keeps the final newline that an argument would lose.
  const isPiped = body?.endsWith('\n') === true
  const words = [
    'curl', method === 'HEAD' ? '-I' : '-i',
    ...method === 'HEAD' || (method === 'GET' && !hasBody) ? [] : ['-X', method],
    // Otherwise curl expands brackets and resolves dot segments.
    ...(/[[\]{}]/.test(url) ? ['--globoff'] : []), ...(url.includes('/.') ? ['--path-as-is'] : []),
    origin + url,
    ...Object.entries(headers).filter(([, value]) => value !== OWN_USER_AGENT).flatMap(([name, value]) => ['-H', value === '' ? `${name};` : `${name}: ${value}`]),
    // Otherwise curl calls the body a form.
    ...hasBody && headers['content-type'] === undefined ? ['-H', 'content-type:'] : [],
    ...body === undefined ? [] : isPiped ? ['--data-binary', '@-'] : ['--data-raw', body],
    ...bodyBytes === undefined ? [] : ['--data-binary', `@body-of-${bodyBytes}-bytes`]
  ]
  return `${isPiped ? `${printf(body)} | ` : ''}${words.map(shellQuote).join(' ')}`
}
