import type { Asked } from './answer.js'
import type { Masker } from './mask.js'

const MAX_BODY_SHOWN = 2000

/** One word for a POSIX shell. Control characters go through printf, so that none reaches a terminal. */
export function shellQuote (text: string): string {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text
  // eslint-disable-next-line no-control-regex
  const control = /[\x00-\x1f\x7f-\x9f]/g
  const quote = (word: string): string => `'${word.replaceAll('\'', '\'\\\'\'')}'`
  if (!control.test(text)) return quote(text)
  const octal = (character: string): string => [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('')
  return `"$(printf %b ${quote(text.replaceAll('\\', '\\\\').replace(control, (character) => octal(character).replaceAll('\\', '\\0')))})"`
}

/** A request whose secrets are masked already. `bodyBytes` stands for a body that cannot be shown. */
export interface ShownRequest { method: string, url: string, headers: Record<string, string>, body?: string, bodyBytes?: number }

export function showRequest (request: Asked, masker: Masker): ShownRequest {
  const { method, url, headers, body } = request
  const text = body === undefined || body.length > MAX_BODY_SHOWN ? undefined : masker.body(request, body)
  return { method, url: masker.text(url), headers: masker.headers(headers), body: text, bodyBytes: text === undefined ? body?.length : undefined }
}

export function curlFor ({ method, url, headers, body, bodyBytes }: ShownRequest, origin: string): string {
  const words = [
    'curl', method === 'HEAD' ? '-I' : '-i',
    ...method === 'HEAD' || (method === 'GET' && body === undefined) ? [] : ['-X', method],
    // Otherwise curl expands brackets and resolves dot segments.
    ...(/[[\]{}]/.test(url) ? ['--globoff'] : []), ...(url.includes('/.') ? ['--path-as-is'] : []),
    origin + url,
    ...Object.entries(headers).filter(([name]) => name !== 'user-agent').flatMap(([name, value]) => ['-H', value === '' ? `${name};` : `${name}: ${value}`]),
    ...body === undefined ? [] : ['--data-raw', body],
    ...bodyBytes === undefined ? [] : ['--data-binary', `@body-of-${bodyBytes}-bytes`]
  ]
  return words.map(shellQuote).join(' ')
}
