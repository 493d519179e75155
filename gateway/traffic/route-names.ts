import { routeShape } from './shape.js'
import { isSecretSegment } from './url-secrets.js'

/** More distinct words than this in one place are a parameter, such as a slug. */
const MAX_SIBLINGS = 100
const MAX_DEPTH = 8
const MAX_WORD = 40
const ANY = ':any'

interface Branch { path: string, children: Map<string, Branch>, names: Map<string, string> }

const branchAt = (path: string): Branch => ({ path, children: new Map(), names: new Map() })

/** Names live requests by their route, from a bounded set of names however many distinct paths there are. */
export class RouteNames {
  readonly #root = branchAt('')
  #room: number

  constructor (capacity: number) {
    this.#room = capacity
  }

  /** A rule for one route has named its parameters itself, so nothing of the request need be kept. */
  nameUnder ({ route }: { route?: string }, method: string, path: string, exists: boolean): string {
    return route === undefined || route.includes('*') ? this.nameOf(method, path, exists) : route
  }

  /** Only a path that `exists` may add a name, so that a scanner's guesses do not use them up. */
  nameOf (method: string, path: string, exists: boolean): string {
    let branch = this.#root
    for (let start = 1, depth = 0; start < path.length && depth < MAX_DEPTH; depth++) {
      const slash = path.indexOf('/', start)
      const end = slash === -1 ? path.length : slash
      const word = path.slice(start, end)
      const child = branch.children.get(word) ?? this.#childFor(branch, word, exists)
      if (child === undefined) return `${method} ${branch.path}/*`
      branch = child
      start = end + 1
    }
    let name = branch.names.get(method)
    if (name === undefined) branch.names.set(method, name = `${method} ${branch.path || '/'}`)
    return name
  }

  #childFor (parent: Branch, word: string, exists: boolean): Branch | undefined {
    // Names are stored and shown, so a token must not become one.
    const isId = /^\d+$/.test(word) || isSecretSegment(word, parent.path.slice(parent.path.lastIndexOf('/') + 1))
    const shape = isId ? ':id' : routeShape(word)
    const known = parent.children.get(shape)
    if (known !== undefined) return known
    const isCrowded = parent.children.size >= MAX_SIBLINGS || shape.length > MAX_WORD
    // Copied, since a slice would keep the whole target, query and all, in memory.
    const key = isCrowded && !shape.startsWith(':') ? ANY : Buffer.from(shape.slice(0, MAX_WORD), 'latin1').toString('latin1')
    if (!parent.children.has(key) && exists && this.#room > 0) {
      this.#room--
      parent.children.set(key, branchAt(`${parent.path}/${key}`))
    }
    return parent.children.get(key)
  }
}
