import type { Acceptance } from '../config/comparing.js'
import { ruleSchema } from '../config/rule.js'
import { RuleTable } from '../routing/table.js'
import type { Asked } from './answer.js'
import { generalWhere } from './difference.js'

/** Returns the reason for which a team accepted a difference, if they did. */
export type Accepts = (request: Pick<Asked, 'method' | 'url'>, difference: { where: string, code: string }) => string | undefined

export function acceptor (entries: readonly Acceptance[]): Accepts {
  const tests = entries.map(({ route, prefix, where, cause, reason }) => ({
    reason,
    cause,
    place: where === undefined ? undefined : placePattern(where),
    table: route === undefined && prefix === undefined ? undefined : new RuleTable([ruleSchema.parse({ route, prefix })])
  }))
  return ({ method, url }, { where, code }) => tests.find(({ cause, place, table }) =>
    (cause === undefined || cause === code) &&
    (place === undefined || place.test(where) || place.test(generalWhere(where))) &&
    (table === undefined || typeof table.match({ method, target: url, headers: {}, host: undefined, address: '' }) === 'object')
  )?.reason
}

/** `*` stands for any text, and a place covers all below it: `body $.meta` covers `body $.meta.page`. */
function placePattern (where: string): RegExp {
  const spelled = /^header /i.test(where) ? where.toLowerCase() : where.replace(/^\$/, 'body $')
  return new RegExp(`^${spelled.split('*').map((text) => text.replace(/[^\w\s]/g, '\\$&')).join('.*')}($|[.[ ])`)
}
