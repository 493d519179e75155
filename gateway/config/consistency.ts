import type { Problem } from '../files/problems.js'
import { parsePattern } from '../routing/pattern.js'
import { ruleProblems } from '../routing/validate.js'
import { suggest } from '../suggest.js'
import type { Config, Rule } from './schema.js'

/** Safe in a header, a metric's label and a generated file. */
const UPSTREAM_NAME = /^[a-zA-Z][\w-]{0,63}$/

/** What is wrong between keys that are each well formed. */
export function inconsistencies (config: Config): Problem[] {
  const upstreams = Object.keys(config.upstreams)
  const problems = [...settingProblems(config)]
  config.routes.forEach((rule, index) => {
    for (const [key, message] of keyProblems(rule, upstreams)) problems.push({ path: ['routes', index, ...key ? [key] : []], message })
  })
  if (problems.length > 0) return problems
  const unmatched = ruleProblems(config.routes).map(({ index, key, message }) => ({ path: ['routes', index, key], message: `${message}.` }))
  return unmatched.length > 0 ? unmatched : [...repeatedNames(config.routes)]
}

function * settingProblems ({ upstreams }: Config): Generator<Problem> {
  for (const [name, upstream] of Object.entries(upstreams)) {
    if (!UPSTREAM_NAME.test(name)) yield { path: ['upstreams', name], message: 'must start with a letter and hold only letters, digits, `_` and `-`.' }
    if ((upstream.module === undefined) === (upstream.urls.length === 0)) yield { path: ['upstreams', name], message: 'needs either `url` or `module`. Give it one of them.' }
    if (upstream.module !== undefined && (upstream.http2 || !upstream.preserveHost)) {
      yield { path: ['upstreams', name], message: 'runs in this process, where `http2` and `preserveHost` mean nothing. Remove them.' }
    }
    if (upstream.ca !== undefined && !upstream.urls.some((url) => url.startsWith('https:'))) {
      yield { path: ['upstreams', name, 'ca'], message: 'has no effect on an http:// URL. Use https://, or remove it.' }
    }
  }
}

function * keyProblems (rule: Rule, upstreams: string[]): Generator<[key: keyof Rule | undefined, message: string]> {
  const { prefix, route, stage, to, when } = rule
  if (prefix === undefined && route === undefined) yield [undefined, 'matches nothing. Add `prefix: /path` or `route: GET /path`.']
  if (prefix !== undefined && route !== undefined) yield ['route', 'cannot stand beside `prefix`. Keep one, or start a new rule with `-`.']
  if (stage === undefined && to === undefined) yield [undefined, 'does not say who answers. Add `stage: legacy`, another stage, or `to`.']
  if (stage !== undefined && to !== undefined) yield ['to', 'cannot stand beside `stage`. Keep one.']
  if (stage === 'canary' && rule.percent === undefined) yield ['stage', 'a canary needs a share of users. Add `percent: 10`, say.']
  if (to !== undefined && !upstreams.includes(to)) yield ['to', `names no upstream. ${suggest(to, upstreams)}`]
  if (to !== undefined && rule.autopilot) yield ['autopilot', 'moves a rule through stages, and a rule with `to` has none. Remove one of them.']
  if (rule.stripPrefix && (prefix === undefined || to === undefined)) yield ['stripPrefix', 'needs `prefix` and `to`: Express and Fastify must see the same path.']
  if (((stage ?? 'legacy') !== 'legacy' || rule.autopilot) && !upstreams.includes('fastify')) yield ['stage', 'needs the Fastify app. Add `upstreams.fastify`.']
  if (rule.readOnly === true && route === undefined) yield ['readOnly', 'would declare every write under the prefix harmless. List the routes, as in `[POST /search]`.']
  for (const pattern of Array.isArray(rule.readOnly) ? rule.readOnly.map((text) => parsePattern({ route: text })) : []) {
    if ('problem' in pattern) yield ['readOnly', `${pattern.problem}.`]
  }
  if (rule.graphql && rule.readOnly !== false) yield ['readOnly', 'would treat mutations as reads. Remove it: `graphql` copies the queries.']
  if (when !== undefined && when.host === undefined && Object.keys({ ...when.headers, ...when.query }).length === 0) {
    yield ['when', 'has no condition. Add `headers`, `query` or `host`, or remove it.']
  }
}

function * repeatedNames (rules: Rule[]): Generator<Problem> {
  const seen = new Set<string>()
  for (const [index, { name }] of rules.entries()) {
    if (seen.has(name)) yield { path: ['routes', index, 'name'], message: `another rule is called \`${name}\` too. Give one of them its own \`name\`.` }
    seen.add(name)
  }
}
