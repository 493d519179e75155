import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib'
import fc from 'fast-check'
import t from 'tap'
import { readAnswer } from '../../gateway/compare/answer.js'
import { compare } from '../../gateway/compare/compare.js'
import { pathText, writeJson } from '../../gateway/compare/json.js'

const RUNS = { seed: 3, numRuns: 400 }
const CODINGS = [['identity', Buffer.from], ['gzip', gzipSync], ['br', brotliCompressSync], ['deflate', deflateSync], ['deflate', deflateRawSync]]

function answer (text, { type = 'application/json', coding: [name, encode] = CODINGS[0], headers } = {}) {
  return readAnswer({ status: 200, headers: { 'content-type': type, 'content-encoding': name, ...headers }, body: encode(text) })
}
const places = (ours, theirs) => compare([ours], theirs, { now: 0 }).differences.map(({ where }) => where)
const holds = (name, ...args) => t.test(name, async (t) => t.doesNotThrow(() => fc.assert(fc.property(...args), RUNS)))

const key = fc.oneof(fc.string(), fc.constantFrom('__proto__', 'constructor', 'toString', 'id'))
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(fc.constant(null), fc.boolean(), fc.integer(), fc.string({ unit: 'binary' }), fc.uuid()),
    fc.array(tie('json'), { maxLength: 4 }),
    fc.array(fc.tuple(key, tie('json')), { maxLength: 4 }).map(Object.fromEntries)
  )
}))
const isBranch = (value) => typeof value === 'object' && value !== null
const reversed = (_key, value) => isBranch(value) && !Array.isArray(value) ? Object.fromEntries(Object.entries(value).reverse()) : value

function * leaves (value, path = []) {
  if (!isBranch(value)) yield [path, value]
  else for (const [name, child] of Object.entries(value)) yield * leaves(child, [...path, Array.isArray(value) ? Number(name) : name])
}

function replaced (value, [step, ...rest], leaf) {
  if (step === undefined) return leaf
  if (Array.isArray(value)) return value.with(step, replaced(value[step], rest, leaf))
  return { ...value, [step]: replaced(value[step], rest, leaf) }
}

holds('key order, spacing and compression are no difference', json, fc.nat(4), fc.constantFrom(...CODINGS), (value, indent, coding) =>
  places(answer(JSON.stringify(value)), answer(JSON.stringify(value, reversed, indent), { coding })).length === 0)

holds('any one change is found at its path, and nowhere else', json, fc.nat(), json, (value, pick, other) => {
  const all = [...leaves(value)]
  fc.pre(all.length > 0)
  const [path, leaf] = all[pick % all.length]
  fc.pre(leaf !== other)
  return places(answer(JSON.stringify(value)), answer(JSON.stringify(replaced(value, path, other)))).join() === `body ${pathText(path)}`
})

holds('a key that one side lacks is found, whatever its name and value', key, json, (name, value) => {
  const [full, empty] = [answer(JSON.stringify({ [name]: value })), answer('{}')]
  return [places(full, empty), places(empty, full)].every((found) => found.join() === `body ${pathText([name])}`)
})

holds('integers past 2^53 keep every digit', fc.bigInt(2n ** 53n, 2n ** 200n), fc.constantFrom(1n, -1n), (size, sign) => {
  const of = (number) => answer(writeJson({ n: number * sign }))
  return places(of(size), of(size + 1n)).join() === 'body $.n' && places(of(size), answer(`{ "n": ${size * sign} }`)).length === 0
})

holds('a changed line of text is found by its number', fc.array(fc.string(), { minLength: 1 }), fc.nat(), (lines, pick) => {
  const at = pick % lines.length
  const of = (text) => answer(text.join('\n'), { type: 'text/plain' })
  return places(of(lines), of(lines.with(at, `${lines[at]}x`))).join() === `body line ${at + 1}`
})

holds('a changed byte is found', fc.uint8Array({ minLength: 1 }), fc.nat(), (bytes, pick) => {
  const at = pick % bytes.length
  const of = (body) => answer([0, ...body], { type: 'image/png' })
  return places(of(bytes), of(bytes.with(at, bytes[at] ^ 1))).join() === 'body'
})

t.test('headers and cookies are compared by meaning', async (t) => {
  const of = (headers) => answer('{}', { headers })
  const ours = of({ vary: 'Origin, Cookie', 'x-powered-by': 'Express', 'set-cookie': ['a=s%3Ab; Path=/; HttpOnly'] })
  t.strictSame(places(ours, of({ vary: 'cookie,origin', connection: 'close', 'set-cookie': 'a=s:b; httponly; path=/' })), [])
  t.strictSame(places(ours, of({ vary: 'origin', 'set-cookie': 'a=s:b; Path=/x' })), ['header vary', 'cookie a path', 'cookie a httponly'])
})

t.test('a body that is not in the coding that it claims is a difference', async (t) => {
  const mislabelled = answer('{"a":1}', { coding: ['gzip', Buffer.from] })
  t.strictSame([places(answer('{"a":1}'), mislabelled), places(mislabelled, mislabelled)], [['header content-encoding'], []])
})
