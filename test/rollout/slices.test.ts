import t from 'tap'
import { mapInSlices } from '../../gateway/rollout/slices.js'

t.test('other work runs in the middle of a long list', async (t) => {
  let hasRun = false
  setImmediate(() => { hasRun = true })
  const seen = await mapInSlices([1, 2], () => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10)
    return hasRun
  })
  t.same(seen, [false, true])
})
