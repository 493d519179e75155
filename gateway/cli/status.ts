import type { RulesView, RuleView } from '../admin/schemas.js'
import { printable } from '../text/escape.js'
import { abridged, type Paint, plural } from '../text/style.js'
import { timeSpan } from '../text/time.js'
import { defineCommand } from './command.js'
import { asJson, reporter, reportFlags } from './output.js'
import { ADMIN_FLAG, connect, standingOf } from './remote.js'

const MAX_NAME_WIDTH = 48
const MAX_CAUSES = 3

function * detailsOf ({ waitingFor, since, by, reason, guard, upstreams, fallbacks, shadow, causes, stage }: RuleView): Generator<string> {
  if (waitingFor !== null) yield `waiting for ${waitingFor}`
  if (since !== null) yield `moved ${timeSpan(Math.max(0, Date.now() - since))} ago by ${by}${reason === '' ? '' : `: ${reason}`}`
  if (guard !== 'off') yield `guard: ${guard}`
  for (const [name, { requests, errors, p50, p99 }] of Object.entries(upstreams)) {
    yield `${name}: ${plural(requests, 'request')}, ${plural(errors, 'error')}${p50 === null ? '' : `, p50 ${p50} ms, p99 ${p99} ms`}`
  }
  if (fallbacks > 0) yield `${plural(fallbacks, 'fallback')} to Express`
  if (stage === 'shadow') yield `copies: ${shadow.matched + shadow.accepted} matched, ${shadow.differed} differed, ${shadow.unreachable} unreachable, ${shadow.shed} shed`
  for (const { code, count, routes, cause, fix } of causes.slice(0, MAX_CAUSES)) {
    yield `${code} (${count}) on ${abridged(routes, 3)}: ${cause}`
    yield `  fix: ${fix}`
  }
}

function asText ({ rules, storeProblem }: RulesView, paint: Paint): string {
  const width = Math.min(MAX_NAME_WIDTH, rules.reduce((widest, { name }) => Math.max(widest, name.length), 0))
  const lines = rules.toSorted((a, b) => Number(b.needsPerson) - Number(a.needsPerson)).flatMap((rule) => [
    `${paint('bold', printable(rule.name).padEnd(width))}  ${printable(standingOf(rule))}${rule.needsPerson ? paint('yellow', '  needs a person') : ''}`,
    ...[...detailsOf(rule)].map((detail) => `    ${printable(detail)}`)
  ])
  if (rules.length === 0) lines.push('There are no rules, so Express answers everything.')
  if (storeProblem !== null) lines.unshift(paint('red', `The state store cannot be used, so nothing is promoted: ${printable(storeProblem)}`))
  return `${lines.join('\n')}\n`
}

const formats = { text: asText, json: asJson }

export default defineCommand({
  flags: { ...ADMIN_FLAG, ...reportFlags(formats) },
  example: 'crossfade status --format json',
  async run ({ flags }) {
    const report = reporter(formats, flags)
    const call = await connect(flags)
    await report(await call('listRules', {}))
    return 0
  }
})
