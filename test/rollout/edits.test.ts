import fc from 'fast-check'
import t from 'tap'
import { applyEdit, isRetreat, rebase, restoring, stateInFile } from '../../gateway/rollout/edits.js'
import { configWith } from './support.js'

const [rule] = configWith([{ prefix: '/a', stage: 'canary', percent: 50 }]).routes
const share = fc.constantFrom(0, 10, 50, 100)
const position = fc.record({ stage: fc.constantFrom('legacy', 'shadow', 'canary', 'migrated'), percent: share, writePercent: fc.option(share, { nil: undefined }) })
const edit = fc.oneof(position.map((to) => ({ action: 'move', to })), fc.constantFrom({ action: 'pause' }, { action: 'rollback', to: { stage: 'legacy' } }))
const edits = fc.array(edit, { maxLength: 3 })

const make = (state, change, at) => applyEdit(rule, state, { ...change, by: 'a person', reason: '' }, at)
const after = (state, changes, at) => changes.reduce((last, change) => make(last, change, at).state, state)

t.test('whatever others did meanwhile, a retreat raises no lane and undoes no rollback', async (t) => {
  const property = fc.property(edits, edits, edit, fc.integer({ min: 1, max: 200 }), fc.boolean(), (common, theirs, ours, clock, isRestore) => {
    const seen = after(stateInFile(rule), common, 10)
    fc.pre(ours.to === undefined || isRetreat(ours.to, seen))
    const stored = after(seen, theirs, 100)
    const made = make(seen, ours, clock)
    const result = rebase(isRestore ? restoring(rule.name, made.state, made.change) : made, stored)?.state ?? stored
    const isHeld = ours.action === 'rollback' || (stored.hold === 'rolled-back' && theirs.some(({ action }) => action === 'rollback'))
    return isRetreat(result, stored) && (ours.to === undefined || isRetreat(result, ours.to)) && (!isHeld || result.hold === 'rolled-back')
  })
  t.doesNotThrow(() => fc.assert(property, { seed: 8, numRuns: 3000 }))
})
