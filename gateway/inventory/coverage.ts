import type { Rule } from '../config/schema.js'
import { PARAMETER, parsePattern, type Pattern, WILDCARD } from '../routing/pattern.js'
import { RuleTable } from '../routing/table.js'
import { expressionFor, takesMethod } from './match.js'
import { asSent, isVariable, segmentsOf } from './paths.js'

/** Stands for any value of a parameter: no rule has it as a literal. */
const ANY = '~any~'

interface Meeting {
  /** A request that both the rule and the route match. */
  method: string
  path: string
  /** The rule takes only some values of the route's parameters. */
  partly: boolean
}

const literal = (segment: string): string => asSent(segment).toLowerCase()

export function samplePath (shape: string): string {
  return `/${segmentsOf(shape).map((segment) => isVariable(segment) ? ANY : literal(segment)).join('/')}`
}

export function patternOf (rule: Rule): Pattern {
  return parsePattern(rule) as Pattern
}

/** Where a rule's pattern and a route's shape overlap, if they do. */
export function meet ({ method, segments: wanted }: Pattern, route: { method: string }, shape: string): Meeting | undefined {
  if (method !== undefined && !takesMethod(route, method) && !(method === 'GET' && route.method === 'HEAD')) return undefined
  const own = segmentsOf(shape)
  const path: string[] = []
  let partly = false
  for (const [at, segment] of wanted.entries()) {
    const rest = at >= own.length - 1 && own.at(-1)?.endsWith('*') === true
    const mine = own[Math.min(at, own.length - 1)]
    if (mine === undefined || (at >= own.length && !rest)) return undefined
    const sample = isVariable(mine) ? ANY : literal(mine)
    if (segment === WILDCARD || segment === PARAMETER) path.push(sample)
    else if (isVariable(mine) ? at >= own.length || expressionFor(mine)?.test(segment) === true : sample === segment) path.push(segment)
    else return undefined
    partly ||= path.at(-1) !== sample || at >= own.length
  }
  if (method !== undefined && wanted.at(-1) !== WILDCARD && own.length > wanted.length) return undefined
  const tail = samplePath(`/${own.slice(wanted.length).join('/')}`).slice(1)
  return { method: route.method === 'ALL' ? method ?? 'ALL' : route.method, path: `/${[...path, tail].filter(Boolean).join('/')}`, partly }
}

/** Finds the rule that a request gets from the gateway's own table. The request meets the conditions `when`, and no others. */
export function ruleFinder (rules: readonly Rule[]): (method: string, path: string, when?: Rule['when']) => Rule | undefined {
  const table = new RuleTable(rules)
  return (method, path, when) => {
    const query = when?.query === undefined ? '' : `?${new URLSearchParams(when.query)}`
    const match = table.match({ method, target: path + query, headers: when?.headers ?? {}, host: when?.host, address: '' })
    return typeof match === 'string' ? undefined : match.rule
  }
}
