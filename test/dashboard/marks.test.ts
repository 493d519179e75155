import fc from 'fast-check'
import t from 'tap'
import { folded, markBody } from '../../gateway/dashboard/data/marks.js'

const marked = (body, isJson, ...wheres) => markBody(body, isJson, new Set(wheres)).filter((line) => line.marked).map(({ text }) => text.trim())

t.test('the differing part is marked, and no other', async (t) => {
  const body = '{"id":1,"items":[{"id":2},{"id":9007199254740993}],"a b":[1,{}],"last":[]}'
  t.same(marked(body, true, 'body $.items[1].id'), ['"id": 9007199254740993'])
  t.same(marked(body, true, 'body $["a b"]'), ['"a b": [', '1,', '{}', '],'])
  t.same(marked(body.slice(0, 20), true, 'body $.id'), ['"id": 1,'], 'in a body that was cut short')
  t.same(marked('one\r\ntwo', false, 'body line 2'), ['two'])
})

t.test('JSON is indented as usual, and no text breaks it', async (t) => {
  const indented = (body) => markBody(body, true, new Set()).map(({ text }) => text).join('\n')
  t.doesNotThrow(() => fc.assert(fc.property(fc.array(fc.jsonValue({ maxDepth: 4 })), (value) => indented(JSON.stringify(value)) === JSON.stringify(value, null, 2)), { seed: 7 }))
  t.doesNotThrow(() => fc.assert(fc.property(fc.string({ unit: fc.constantFrom(...'[]{},:"a\\') }), (rest) => indented(`[${rest}`).startsWith('[')), { seed: 7, numRuns: 500 }))
})

t.test('a long body is folded around its marks', async (t) => {
  const lines = folded(markBody('line\n'.repeat(99), false, new Set(['body line 50'])))
  t.same(lines.filter((line) => typeof line === 'number'), [41, 46])
  t.equal(lines.filter((line) => line.marked).length, 1)
})
