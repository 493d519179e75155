import { PARAMETER, type Pattern, WILDCARD } from '../routing/pattern.js'

/*
 * Regular expressions over `$request`, the request line as the client sent it. nginx's `$uri` is decoded and has its
 * slashes merged and its dots resolved, so it would match rules that the gateway does not.
 */

/** nginx reads its config through a 4096-byte buffer, and no token may be longer. */
const MAX_LENGTH = 3000

const TAIL = '%[89ab][0-9a-f]'
const UTF8 = [
  `%(?:c[2-9a-f]|d[0-9a-f])${TAIL}`,
  `%(?!e0%[89]|ed%[ab])e[0-9a-f]${TAIL}${TAIL}`,
  `%(?!f0%8|f4%[9ab])f[0-4]${TAIL}${TAIL}${TAIL}`
]
/** Every ASCII escape but those of letters, digits and `-._~`, which may change the rule that applies. */
const RESERVED = '%(?:[01][0-9a-f]|2[0-9a-cf]|3[a-f]|[46]0|5[b-e]|7[b-df])'
const UNESCAPED = '[^\\x00-\\x20\\x7f-\\xff%#?\\x5c]++'

/** A path that the gateway reads one way only, unless it has a DOT_SEGMENT. */
export const PLAIN_TARGET = `^[^ ]+ (?=/)(?:${[UNESCAPED, RESERVED, ...UTF8].join('|')})*+[? ]`
export const DOT_SEGMENT = '^[^?]*(?:/|%2f|%5c)[.][.]?(?:[/? ]|%2f|%5c)'
export const ABSOLUTE_TARGET = '^[^ ]+ +[a-z]'

/** Leaves nothing that means something to nginx's parser or to PCRE. A pattern's text is all ASCII. */
function literal (character: string): string {
  return /[\w%-]/.test(character) ? character : `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`
}

function piecesOf (segment: string): string[] {
  if (segment === PARAMETER) return ['/[^/? ]++']
  if (segment === WILDCARD) return ['/[^? ]']
  return ['/', ...[...segment].map(literal)]
}

function endOf ({ method, segments }: Pattern): string {
  const last = segments.at(-1)
  if (last === WILDCARD) return ''
  // One trailing slash does not count, so an empty last segment needs a second one.
  if (method === undefined) return last === '' ? '/' : '[/? ]'
  return last === '' ? '/[? ]' : '/?[? ]'
}

/** Matches the requests that the pattern covers, and more where it had to be cut short. */
export function regexOf (pattern: Pattern): { regex: string, exact: boolean } {
  let regex = `^${pattern.method === 'GET' ? '(?:GET|HEAD)' : pattern.method ?? '[^ ]+'} `
  for (const piece of pattern.segments.flatMap(piecesOf)) {
    if (regex.length > MAX_LENGTH) return { regex, exact: false }
    regex += piece
  }
  return { regex: regex + endOf(pattern), exact: true }
}

/** Of two patterns that cover one request, the one that the rule table prefers has the lower rank, as text. */
export function rankOf ({ method, segments }: Pattern): string {
  const kinds = segments.map((segment) => segment === WILDCARD ? 2 : segment === PARAMETER ? 1 : 0)
  return [method === undefined ? 1 : 0, ...kinds, 3, method === 'GET' ? 1 : 0].join('')
}
