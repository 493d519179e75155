import { METHODS } from 'node:http'
import { readPath } from './target.js'

/** Stand-ins for `:name` and `*`. No literal can equal them, because a path holds no space. */
export const PARAMETER = ' :'
export const WILDCARD = ' *'

export interface Pattern {
  /** Absent for a prefix. */
  method?: string
  /** Lower-cased literals, PARAMETER, and for a route perhaps a last WILDCARD. */
  segments: string[]
}

export interface BadPattern { problem: string }

const MAX_SEGMENTS = 64

export function parsePattern (rule: { prefix?: string, route?: string }): Pattern | BadPattern {
  return rule.route === undefined ? parsePath(rule.prefix ?? '', undefined) : parseRoute(rule.route)
}

function parseRoute (text: string): Pattern | BadPattern {
  const [, word, path] = /^\s*([\w-]+)\s+(.*?)\s*$/.exec(text) ?? []
  if (word === undefined || path === undefined) {
    return { problem: 'a route is a method and a path, such as `GET /users/:id`. For every method, use `prefix`' }
  }
  const method = word.toUpperCase()
  if (!METHODS.includes(method)) {
    return { problem: `\`${word}\` is not an HTTP method. Write one such as GET or POST, or use \`prefix\` for every method` }
  }
  return parsePath(path, method)
}

function parsePath (text: string, method: string | undefined): Pattern | BadPattern {
  if (!text.startsWith('/')) return { problem: 'the path must start with `/`, as in `/api/users`' }
  if (/[?#]/.test(text)) {
    return { problem: 'a path holds no `?` or `#`. Match a query with `when.query`, and write an optional parameter as two rules' }
  }
  if (/\s/.test(text)) return { problem: 'a path holds no white space. Write a space as `%20`' }
  // Clients send what is not ASCII as UTF-8 escapes, and Express matches those bytes.
  const segments = readPath(text.replace(/[^!-~]+/g, escapeBytes))
  if (segments === undefined) {
    return { problem: 'no request can match a path with a `.` or `..` segment, a backslash or a broken `%` escape. Write the plain path' }
  }
  if (segments.length > MAX_SEGMENTS) return { problem: `a path has at most ${MAX_SEGMENTS} segments. Use a shorter \`prefix\`` }

  const parsed = segments.map((segment) => /^:\w+$/.test(segment) ? PARAMETER : /^\*\w*$/.test(segment) ? WILDCARD : segment)
  const wildcardAt = parsed.indexOf(WILDCARD)
  if (wildcardAt !== -1 && method === undefined) return { problem: 'a prefix already covers everything below it. Remove the `*`' }
  if (wildcardAt !== -1 && wildcardAt !== parsed.length - 1) return { problem: '`*` may only end a route. Use `:name` for one segment' }
  const unsupported = parsed.find((segment) => !segment.startsWith(' ') && /^:|[-.]:|[*(){}]/.test(segment))
  if (unsupported !== undefined) {
    return { problem: `\`${unsupported}\` is not supported: a segment is plain text, a whole \`:name\`, or a last \`*\`. Write \`:name\` for it` }
  }
  return { method, segments: parsed }
}

function escapeBytes (text: string): string {
  return Buffer.from(text).toString('hex').replace(/../g, '%$&')
}
