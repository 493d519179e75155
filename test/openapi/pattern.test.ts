import fc from 'fast-check'
import t from 'tap'
import { textMatching } from '../../gateway/openapi/pattern.js'

t.test('usual patterns are met', async (t) => {
  const cases = [
    ['^\\d{3}\\-\\d{4}$', 0, '111-1111'], ['^(draft|live)$', 0, 'draft'], ['\\/images\\/([a-f\\d]{4})', 0, '/images/aaaa'],
    ['^[a-z]+(-[a-z]+)*$', 3, 'aaa'], ['^[^@\\s]+@[^@\\s]+\\.[a-z]{2,}$', 0, 'a@a.aa'], ['^v\\d+(?:\\.\\d+)?$', 0, 'v1'],
    ['^[A-Z]*$', 0, 'A'], ['^(?!-)[α-ω]{2}$', 0, 'αα'], ['^\\+?[1-9]\\d{1,14}$', 8, '+1111111']
  ]
  for (const [pattern, minLength, text] of cases) t.equal(textMatching(pattern, minLength), text, pattern)
})

t.test('a broken or huge pattern gives nothing', async (t) => {
  for (const pattern of ['(', '[]', 'a{2000}', '((a{999}){999}){999}', '(){999999999}']) t.equal(textMatching(pattern, 0), undefined, pattern)
})

t.test('the text matches its pattern', async (t) => {
  const { sequence } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('a', '-', '\\.', '\\/', '.', '\\d', '\\D', '\\w', '\\W', '\\s', '[B-F]', '[^a-z1]', '[\\d_]'),
      fc.array(tie('sequence'), { minLength: 1, maxLength: 2 }).map((options) => `(${options.join('|')})`)
    ),
    sequence: fc.array(fc.tuple(tie('atom'), fc.constantFrom('', '', '?', '*', '+', '{2}', '{1,3}')), { minLength: 1, maxLength: 3 }).map((parts) => parts.flat().join(''))
  }))
  const matches = (pattern, minLength) => new RegExp(`^${pattern}$`).test(textMatching(`^${pattern}$`, minLength))
  t.doesNotThrow(() => fc.assert(fc.property(sequence, fc.nat(8), matches), { seed: 7, numRuns: 500 }))
})
