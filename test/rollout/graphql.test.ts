import fc from 'fast-check'
import { parse } from 'graphql'
import t from 'tap'
import { holdsOnlyQueries } from '../../gateway/rollout/shadow/graphql.js'

const gap = fc.constantFrom(' ', '\n', ',', '\uFEFF', ' # mutation { "\n', '#}\r')
const value = fc.constantFrom('1', '"}"', '"\\"} mutation {"', '"\\\\"', '"#"', '""', '"""} \\""" mutation {\n"""', '"""\\\\""" """', '{a: {mutation: 1}}', '[")"]')
const selection = value.chain((v) => fc.constantFrom('{a}', '{mutation {query}}', `{a(b: ${v}) {...F}}`))
const opening = value.chain((v) => fc.constantFrom('', 'query', 'query mutation', `query Q($a: T = ${v}) @d(a: ${v})`, 'fragment F on mutation', 'mutation', 'mutation query', 'subscription'))
const document = fc.array(fc.tuple(gap, opening, gap, selection), { minLength: 1, maxLength: 3 }).map((parts) => parts.flat().join(''))

/** Undefined for a document that no server would run. */
function byParser (text) {
  try {
    return parse(text).definitions.every(({ kind, operation }) => kind === 'FragmentDefinition' || operation === 'query')
  } catch {
    return undefined
  }
}

t.test('it agrees with the reference parser', async (t) => {
  const texts = fc.sample(document, { seed: 5, numRuns: 3000 })
  t.same(new Set(texts.map(byParser)), new Set([true, false]), 'all are valid, and both kinds occur')
  t.same(texts.filter((text) => holdsOnlyQueries(text) !== byParser(text)), [])
})

t.test('no stray character makes a mutation pass for a query', async (t) => {
  const mangled = fc.tuple(document, fc.nat(120), fc.constantFrom('"', '"""', '\\', '#', '\n', '{', '}', '(', ')', '\u2028', ''), fc.nat(2))
    .map(([text, at, added, dropped]) => text.slice(0, at) + added + text.slice(at + dropped))
  t.same(fc.sample(mangled, { seed: 5, numRuns: 5000 }).filter((text) => holdsOnlyQueries(text) && byParser(text) === false), [])
})
