import { firstFree, lowerFirst, pascalCase } from './names.js'

export interface RouteUrl {
  /** As find-my-way reads it. */
  url: string
  /** The same for paths that differ only in their parameters' names. */
  shape: string
  /** From the name in the URL to the name in the document. */
  parameters: Map<string, string>
}

function decoded (text: string): string {
  try {
    return decodeURI(text)
  } catch {
    return text
  }
}

export function routeUrl (template: string): RouteUrl {
  // Documents add a query or a fragment to tell two uses of one path apart.
  const pieces = template.replace(/[?#].*/s, '').replace(/^\/?/, '/').split(/\{([^{}/]*)\}/)
  const parameters = new Map<string, string>()
  const url = pieces.map((piece, index) => {
    if (index % 2 === 0) return decoded(piece).replaceAll(':', '::')
    const stem = /^[a-z]\w*$/i.test(piece) && !(piece in Object.prototype) ? piece : lowerFirst(pascalCase(piece, 'Param'))
    const name = firstFree(stem, (taken) => parameters.has(taken) || taken in Object.prototype)
    parameters.set(name, piece)
    // Only `/`, `-` and `.` end a name. Before anything else, a pattern has to.
    const next = pieces[index + 1]!
    return /^[/.-]/.test(next) || (next === '' && index === pieces.length - 2) ? `:${name}` : `:${name}(.+)`
  }).join('')
  return { url, parameters, shape: pieces.map((piece, index) => index % 2 === 0 ? decoded(piece) : '{}').join('') }
}
