import type { Rule } from '../config/schema.js'
import { ConditionIndex } from './conditions.js'
import { PARAMETER, parsePattern, WILDCARD } from './pattern.js'
import type { RequestFacts } from './request.js'
import { decodeUnreserved, pathOf, readPath } from './target.js'

export interface Match {
  rule: Rule
  /** How many segments the rule's path has: what `stripPrefix` removes. */
  depth: number
}

/** One path segment of the tree. */
class Branch {
  readonly children = new Map<string, Branch>()
  /** By method; prefix rules sit under ANY_METHOD. */
  readonly rules = new Map<string, ConditionIndex<Match>>()
}

const ANY_METHOD = ''

/** Finds the most specific rule by walking the request's segments, so the cost follows the path and not the rule count. */
export class RuleTable {
  readonly #routes = new Branch()
  readonly #prefixes = new Branch()

  /** `rules` must be free of `ruleProblems`. */
  constructor (rules: readonly Rule[] = []) {
    for (const rule of rules) {
      const problem = this.add(rule)
      if (problem !== undefined) throw new Error(`Rule ${rule.name}: ${problem}`)
    }
  }

  /** Returns what is wrong with the rule, if it cannot be added. */
  add (rule: Rule): string | undefined {
    const pattern = parsePattern(rule)
    if ('problem' in pattern) return pattern.problem
    let branch = pattern.method === undefined ? this.#prefixes : this.#routes
    for (const segment of pattern.segments) branch = ensure(branch.children, segment, () => new Branch())
    const index = ensure(branch.rules, pattern.method ?? ANY_METHOD, () => new ConditionIndex<Match>())
    const rival = index.add(rule.when, { rule, depth: pattern.segments.length })
    return rival && `this rule ties with \`${rival.rule.name}\`: both match the same requests. Remove one, or tell them apart with \`when\``
  }

  match (request: RequestFacts): Match | 'none' | 'ambiguous' {
    const path = pathOf(request.target)
    const segments = readPath(path)
    if (segments === undefined) return 'ambiguous'
    const match = this.#find(segments, request)
    // Otherwise `/api/%61dmin` would slip past a rule that holds `/api/admin` back.
    if (path.includes('%') && this.#find(segments.map(decodeUnreserved), request) !== match) return 'ambiguous'
    return match ?? 'none'
  }

  #find (segments: string[], request: RequestFacts): Match | undefined {
    return findRoute(this.#routes, segments, 0, request) ?? findPrefix(this.#prefixes, segments, 0, request)
  }
}

function findRoute (branch: Branch | undefined, segments: string[], at: number, request: RequestFacts): Match | undefined {
  if (branch === undefined) return undefined
  const segment = segments[at]
  if (segment === undefined) return routeOn(branch, request)
  return findRoute(branch.children.get(segment), segments, at + 1, request) ??
    findRoute(parameterFor(branch, segment), segments, at + 1, request) ??
    routeOn(branch.children.get(WILDCARD), request)
}

function routeOn (branch: Branch | undefined, request: RequestFacts): Match | undefined {
  return branch?.rules.get(request.method)?.find(request) ??
    (request.method === 'HEAD' ? branch?.rules.get('GET')?.find(request) : undefined)
}

function findPrefix (branch: Branch | undefined, segments: string[], at: number, request: RequestFacts): Match | undefined {
  if (branch === undefined) return undefined
  const segment = segments[at]
  const deeper = segment === undefined
    ? undefined
    : findPrefix(branch.children.get(segment), segments, at + 1, request) ??
      findPrefix(parameterFor(branch, segment), segments, at + 1, request)
  return deeper ?? branch.rules.get(ANY_METHOD)?.find(request)
}

function parameterFor (branch: Branch, segment: string): Branch | undefined {
  return segment === '' ? undefined : branch.children.get(PARAMETER)
}

function ensure<V> (map: Map<string, V>, key: string, create: () => V): V {
  const value = map.get(key) ?? create()
  map.set(key, value)
  return value
}
