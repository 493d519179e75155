const DOT_SEGMENT = /(?:^|[/\\])\.\.?(?:$|[/\\])/
const NEEDS_A_CLOSER_LOOK = /[%\\#]|\/\./

/** The part of a request target before its query. */
export function pathOf (target: string): string {
  const query = target.indexOf('?')
  return query === -1 ? target : target.slice(0, query)
}

/**
 * A path's segments as Express compares them: still escaped, letter case and one trailing slash ignored.
 * Undefined for a path that two parsers could read differently.
 */
export function readPath (path: string): string[] | undefined {
  if (path[0] !== '/' || (NEEDS_A_CLOSER_LOOK.test(path) && isAmbiguous(path))) return undefined
  // By hand, since `split` costs several times as much on every request.
  const text = path.toLowerCase()
  const segments: string[] = []
  for (let start = 1, end = 0; start < text.length; start = end + 1) {
    end = text.indexOf('/', start)
    if (end === -1) end = text.length
    segments.push(text.slice(start, end))
  }
  return segments
}

function isAmbiguous (path: string): boolean {
  if (/[\\#]/.test(path)) return true
  try {
    return DOT_SEGMENT.test(decodeURIComponent(path))
  } catch {
    return true
  }
}

/** Undoes escapes of letters, digits and `-._~`. Fastify reads `%61dmin` as `admin`, and Express does not. */
export function decodeUnreserved (segment: string): string {
  return segment.replace(/%[2-7][0-9a-f]/g, (escape) => {
    const character = decodeURIComponent(escape)
    return /[\w.~-]/.test(character) ? character.toLowerCase() : escape
  })
}

/** Splits a target after its first `count` segments. Both parts keep the client's bytes. */
export function splitTarget (target: string, count: number): { prefix: string, rest: string } {
  const prefix = pathOf(target).split('/', count + 1).join('/')
  const rest = target.slice(prefix.length)
  return { prefix, rest: rest.startsWith('/') ? rest : `/${rest}` }
}
