import type { Rule } from '../config/schema.js'
import { isSafeMethod, type Lane } from './position.js'
import type { RequestFacts } from './request.js'
import { RuleTable } from './table.js'

const readOnlyTables = new WeakMap<Rule, RuleTable>()

/** A request is a read if its method is safe, or its rule declares it read-only. */
export function laneOf (rule: Rule | undefined, request: RequestFacts): Lane {
  if (isSafeMethod(request.method) || rule?.readOnly === true) return 'reads'
  if (rule === undefined || rule.readOnly === false) return 'writes'
  let table = readOnlyTables.get(rule)
  if (table === undefined) {
    table = new RuleTable()
    for (const route of rule.readOnly) table.add({ ...rule, route, when: undefined })
    readOnlyTables.set(rule, table)
  }
  return typeof table.match(request) === 'object' ? 'reads' : 'writes'
}
