const NUMBER = /^-?\d+(?:[.,]\d+)*$/
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i
const DATE = /^\d{4}-\d\d(?:-\d\d(?:T[\d:.%AB+Z-]+)?)?$/i
const HASH = /^(?:[a-z]{1,8}[_-])?[\da-f]{7,}$/i
const OPAQUE = /^[\w=.%-]{16,}$/
const PREFIXED_NUMBER = /^[a-z]{1,8}[_-]\d{4,}$/i
const EMAIL = /^[^@]+(?:@|%40)[^@.]+\./
const EXTENSION = /\.[a-z][a-z\d]{0,4}$/i

/** The route that a path probably belongs to: `/users/42?x=1` gives `/users/:id`. */
export function routeShape (path: string): string {
  const end = path.search(/[?#]/)
  return (end === -1 ? path : path.slice(0, end)).split('/').map(segmentShape).join('/')
}

function segmentShape (segment: string): string {
  if (!/[\d@]/.test(segment)) return segment
  if (segment.length > 512 || EMAIL.test(segment)) return ':id'
  const extension = EXTENSION.exec(segment)?.[0] ?? ''
  return isId(segment.slice(0, segment.length - extension.length)) ? `:id${extension}` : segment
}

function isId (text: string): boolean {
  if (NUMBER.test(text) || UUID.test(text) || DATE.test(text) || PREFIXED_NUMBER.test(text)) return true
  if (HASH.test(text) && /\d/.test(text)) return true
  if (!OPAQUE.test(text)) return false
  // Random text has digits strewn among its letters, or runs shorter than the words of `getUserV2Profile`.
  if ((text.match(/[a-z]\d|\d[a-z]/gi)?.length ?? 0) >= 4) return true
  return /[A-Z]/.test(text) && (text.match(/[A-Z]?[a-z]+|[A-Z]+|\d+/g)?.length ?? 0) * 3 > text.length
}
