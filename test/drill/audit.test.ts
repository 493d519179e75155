import t from 'tap'
import { audit, UNANSWERED } from '../../bench/drill/audit.js'

const write = (id, failure) => ({ id, kind: 'write', failure, ms: 1 })
const read = (id, failure) => ({ id, kind: 'read', failure, ms: 1 })
const brokenBy = (results, journal, more) => audit({ results, journal, mayFail: ['write'], healedAt: 9, ...more }).broken

t.test('a failed write may have run once or not at all', async (t) => {
  t.strictSame(brokenBy([write(1), write(2, '502'), write(3, '504'), read(4)], [1, 3]), [])
})

t.test('each promise can break', async (t) => {
  t.strictSame(brokenBy([write(1, '502')], [1, 1]), ['writes ran twice: 1, such as number 1'])
  t.strictSame(brokenBy([write(1), write(2)], [1]), ['writes were acknowledged and lost: 1, such as number 2'])
  t.strictSame(brokenBy([read(1, '502')], []), ['requests failed that must not: 1, such as number 1'])
  t.strictSame(brokenBy([write(1, UNANSWERED)], []), ['requests were left hanging: 1, such as number 1'])
  t.strictSame(brokenBy([write(10, '502')], []), ['requests failed after the fault was over: 1, such as number 10'])
})
