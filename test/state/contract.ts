import { emptyEvidence } from '../../gateway/rollout/evidence.js'
import { HISTORY_KEPT } from '../../gateway/state/schema.js'
import { deferred } from '../support/wire.js'

export function writeOf (rule, revision, { stage = 'legacy', ifRevision = undefined } = {}) {
  const file = { stage: 'shadow' }
  return {
    state: { stage, file, since: 1, by: 'guard', reason: 'ü "why"', revision },
    change: { id: revision, at: 1, rule, action: 'move', from: file, to: { stage }, by: 'guard', reason: 'ü "why"' },
    ifRevision
  }
}

/** What every lasting store must do. `placeFor(t)` makes an empty place, and returns a function that makes a store on it. */
export function storeContract (t, placeFor) {
  const test = (name, body) => t.test(name, async (t) => {
    const make = await placeFor(t)
    await body(t, async (onChange = () => {}) => {
      const store = await make()
      t.teardown(() => store.close())
      return Object.assign(store, { first: await store.open(onChange) })
    })
  })

  test('it starts empty, and keeps what was written under any name', async (t, open) => {
    const store = await open()
    t.same([store.first.rules.size, store.first.history, store.first.lost], [0, [], undefined])
    const writes = ['__proto__', 'GET /ü/:id', '../x'].map((name) => writeOf(name, name))
    t.equal(await store.write(writes), true)
    const { first } = await open()
    t.same(first.rules, new Map(writes.map(({ change, state }) => [change.rule, state])))
    t.same(first.history, writes.map(({ change }) => change))
  })

  test('a conditional write is all or nothing', async (t, open) => {
    const store = await open()
    t.equal(await store.write([writeOf('a', '1', { ifRevision: '' })]), true)
    t.equal(await store.write([writeOf('b', '2'), writeOf('a', '3', { ifRevision: '' })]), false)
    t.same([...(await store.read()).rules.keys()], ['a'])
  })

  test('of gateways that take the same step, one wins and the others hear', async (t, open) => {
    const heard = deferred()
    await open(heard.resolve)
    const stores = [await open(), await open(), await open()]
    const won = await Promise.all(stores.map((store, at) => store.write([writeOf('a', `r${at}`, { ifRevision: '' })])))
    t.equal(won.filter(Boolean).length, 1)
    // A store's watcher does not keep the process alive.
    const alive = setInterval(() => {}, 1000)
    await heard.finally(() => clearInterval(alive))
  })

  test('the history is bounded, and holds a repeated change once', async (t, open) => {
    const store = await open()
    for (let i = 0; i < 2; i++) await store.write([writeOf('a', 'same')])
    t.equal((await store.read()).history.length, 1)
    await store.write(Array.from({ length: HISTORY_KEPT + 5 }, (_, at) => writeOf('a', String(at))))
    const { history, rules } = await store.read()
    t.same([history.length, history[0].id, rules.get('a').revision], [HISTORY_KEPT, '5', String(HISTORY_KEPT + 4)])
  })

  test('evidence outlives a restart, but not its rule', async (t, open) => {
    const store = await open()
    const [older, newer] = [emptyEvidence('older', 1, true), emptyEvidence('newer', 2, true)]
    await store.shareEvidence(new Map([['a', older], ['b', older], ['gone', older]]), new Set(['a', 'b', 'gone']))
    await store.shareEvidence(new Map([['b', newer]]), new Set(['a', 'b']))
    await store.close()
    t.same(await (await open()).ownEvidence(), new Map([['a', older], ['b', newer]]))
  })
}
