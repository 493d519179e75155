import type { Config, Rule, Stage } from '../config/schema.js'
import { clientKey, placeOf } from './canary.js'
import { laneOf } from './lanes.js'
import { headerOf, type RequestFacts } from './request.js'
import { type Decision, Router } from './router.js'
import { RuleTable } from './table.js'

export interface Question {
  method: string
  url: string
  headers?: Record<string, string>
  address?: string
}

export interface Explanation {
  rule: string | null
  stage: Stage | null
  percent: number | null
  upstream: string
  target: string
  reasons: string[]
}

/** The decision that a request would get, in words. */
export function explain (config: Config, { method, url, headers = {}, address = '127.0.0.1' }: Question): Explanation {
  const request: RequestFacts = { method, target: url, headers, host: undefined, address }
  request.host = headerOf(request, 'host')
  const decision = new Router(config).decide(request)
  const { rule, upstream, target } = decision
  return {
    rule: rule?.name ?? null,
    stage: rule?.stage ?? null,
    percent: rule?.stage === 'canary' ? rule.percent ?? null : null,
    upstream,
    target,
    reasons: [
      ...rule === undefined ? [] : [`Rule \`${rule.name}\` is the most specific match.`],
      ...otherRules(config.routes, rule, request),
      because(decision, request, config),
      ...decision.fallback ? ['If Fastify cannot be reached, Express answers.'] : []
    ]
  }
}

/** The rules that a reader might have expected to win. */
function otherRules (rules: Rule[], winner: Rule | undefined, request: RequestFacts): string[] {
  const matches = (rule: Rule): boolean => typeof new RuleTable([rule]).match(request) === 'object'
  return rules.filter((rule) => rule !== winner && matches({ ...rule, when: undefined })).flatMap((rule) => {
    if (!matches(rule)) return [`Rule \`${rule.name}\` fits the path, but its \`when\` does not hold.`]
    return winner === undefined ? [] : [`Rule \`${rule.name}\` matches too, but is less specific.`]
  })
}

function copying (rule: Rule, request: RequestFacts): string {
  if (!rule.shadow || rule.sample === 0) return 'The rule turns copying off.'
  const share = rule.sample < 1 ? ` of ${Number((rule.sample * 100).toPrecision(3))}% of such requests` : ''
  if (rule.graphql && request.method !== 'OPTIONS' && (request.method === 'POST' || laneOf(rule, request) === 'reads')) return `Fastify gets a copy${share}, if it holds only GraphQL queries.`
  return laneOf(rule, request) === 'reads' ? `Fastify gets a copy${share}.` : 'It may be a write, so Fastify gets no copy.'
}

function because (decision: Decision, request: RequestFacts, config: Config): string {
  switch (decision.why) {
    case 'none': return 'No rule matches, so Express answers.'
    case 'ambiguous': return 'Two parsers could read this target differently, so it matches no rule and goes to Express untouched.'
    case 'forced': return `The X-Crossfade-Force header asks for ${decision.upstream}.`
    case 'to': return `The rule sends it to \`${decision.upstream}\`${decision.strippedPrefix === undefined ? '' : ' without its prefix'}.`
    case 'legacy': return 'The stage is legacy, so Express answers.'
    case 'shadow': return `The stage is shadow, so Express answers. ${copying(decision.rule!, request)}`
    case 'migrated': return 'The stage is migrated, so Fastify answers.'
    case 'canary': {
      const key = clientKey(request, config.sticky)
      const source = { cookie: 'sticky cookie', header: 'sticky header', authorization: 'Authorization header', address: 'address' }[key.from]
      const side = decision.upstream === 'fastify' ? 'inside' : 'outside'
      return `By its ${source}, this client stands at ${placeOf(key.value).toFixed(2)} of 100: ${side} the canary's ${decision.rule?.percent}%.`
    }
  }
}
