import fc from 'fast-check'
import t from 'tap'
import { ContinueFilter } from '../../gateway/proxy/transports/continue-filter.js'
import { head } from '../support/wire.js'

const CONTINUE = head('HTTP/1.1 100 Continue')
const HINT = head('HTTP/1.1 103 Early Hints', 'Link: <a>')
const FINAL = head('HTTP/1.1 200 OK') + CONTINUE

t.test('only interim 100s are dropped, however the packets fall', async (t) => {
  const property = fc.property(fc.array(fc.constantFrom(CONTINUE, HINT)), fc.integer({ min: 1, max: 200 }), (interim, size) => {
    const filter = new ContinueFilter()
    const bytes = Buffer.from(interim.join('') + FINAL)
    let passed = ''
    filter.expectResponse()
    for (let at = 0; at < bytes.length; at += size) passed += filter.pass(bytes.subarray(at, at + size))
    return passed === interim.filter((text) => text === HINT).join('') + FINAL
  })
  t.doesNotThrow(() => fc.assert(property, { seed: 1 }))
})
