import type { Rule } from '../config/schema.js'
import { headerOf, type RequestFacts } from './request.js'
import { pathOf } from './target.js'

/** In order of precedence. */
const SOURCES = ['hostAndPort', 'host', 'header', 'query'] as const

interface Condition { source: typeof SOURCES[number], name: string, value: string }

/** Rules that look at the same parts of a request, by the values that they want there. */
interface Group<T> { id: string, reads: Condition[], byValues: Map<string, T> }

const PORT = /:\d*$/

function conditionsOf (when: Rule['when'] = {}): Condition[] {
  const sorted = (source: Condition['source'], wanted: Record<string, string> = {}): Condition[] =>
    Object.entries(wanted).sort(([a], [b]) => a < b ? -1 : 1).map(([name, value]) => ({ source, name, value }))
  const { host } = when
  return [
    ...host === undefined ? [] : sorted(PORT.test(host) ? 'hostAndPort' : 'host', { host }),
    ...sorted('header', when.headers),
    ...sorted('query', when.query)
  ]
}

function read ({ source, name }: Condition, request: RequestFacts): string | undefined {
  switch (source) {
    case 'hostAndPort': return request.host?.toLowerCase()
    case 'host': return request.host?.toLowerCase().replace(PORT, '')
    case 'header': return headerOf(request, name)
    case 'query': {
      // Apps disagree on which copy of a repeated key counts, so a repeated key meets no condition.
      const values = new URLSearchParams(request.target.slice(pathOf(request.target).length)).getAll(name)
      return values.length === 1 ? values[0] : undefined
    }
  }
}

/** The rules that share one path. A look-up costs one step per kind of `when`, however many rules there are. */
export class ConditionIndex<T> {
  #groups: Array<Group<T>> = []
  #unconditional: T | undefined

  /** Returns the entry that already has these very conditions, if there is one, and then adds nothing. */
  add (when: Rule['when'], entry: T): T | undefined {
    const conditions = conditionsOf(when)
    if (conditions.length === 0) {
      const rival = this.#unconditional
      this.#unconditional ??= entry
      return rival
    }
    const { byValues } = this.#groupFor(conditions)
    const key = JSON.stringify(conditions.map(({ value }) => value))
    const rival = byValues.get(key)
    if (rival === undefined) byValues.set(key, entry)
    return rival
  }

  find (request: RequestFacts): T | undefined {
    for (const { reads, byValues } of this.#groups) {
      const entry = byValues.get(JSON.stringify(reads.map((condition) => read(condition, request))))
      if (entry !== undefined) return entry
    }
    return this.#unconditional
  }

  #groupFor (reads: Condition[]): Group<T> {
    const id = JSON.stringify(reads.map(({ source, name }) => [SOURCES.indexOf(source), name]))
    let group = this.#groups.find((known) => known.id === id)
    if (group === undefined) {
      group = { id, reads, byValues: new Map() }
      // More conditions first, then a fixed order, so that the order of the file never decides.
      this.#groups = [...this.#groups, group].sort((a, b) => b.reads.length - a.reads.length || (a.id < b.id ? -1 : 1))
    }
    return group
  }
}
