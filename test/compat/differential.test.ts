import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { addRoutes, ask, compatApp, listen, startExpress } from './apps.js'
import { requests } from './requests.js'

const numRuns = Number(process.env.COMPAT_RUNS ?? 100)

async function compare (t, options, kinds, seed) {
  const legacy = await startExpress(t, options.express, options.body)
  const port = await listen(addRoutes(await compatApp(t, options)))
  for (const kind of kinds) {
    const property = fc.asyncProperty(requests[kind], async (request) => {
      assert.deepEqual(await ask(port, request), await ask(legacy, request))
    })
    const { failed, counterexample, errorInstance } = await fc.check(property, { numRuns, seed })
    t.notOk(failed, kind, { request: fc.stringify(counterexample).slice(0, 400), difference: errorInstance?.message })
  }
}

for (const express of [4, 5]) {
  for (const [seed, mode] of ['development', 'production'].entries()) {
    await t.test(`answers as Express ${express} does in ${mode}`, async (t) => {
      process.env.NODE_ENV = mode
      await compare(t, { express }, Object.keys(requests), seed)
    })
  }

  for (const body of [{ limit: '20b', extended: express === 5 }, { urlencoded: false }]) {
    await t.test(`reads bodies as Express ${express} does with ${JSON.stringify(body)}`, (t) => compare(t, { express, body }, ['bodies'], 2))
  }
}
