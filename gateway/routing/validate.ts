import type { Rule } from '../config/schema.js'
import { RuleTable } from './table.js'

export interface RuleProblem { index: number, key: string, message: string }

/** Patterns that cannot be read, and rules that tie. */
export function ruleProblems (rules: readonly Rule[]): RuleProblem[] {
  const table = new RuleTable()
  return rules.flatMap((rule, index) => {
    const message = table.add(rule)
    return message === undefined ? [] : [{ index, key: rule.route === undefined ? 'prefix' : 'route', message }]
  })
}
