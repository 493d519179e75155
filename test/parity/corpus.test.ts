import t from 'tap'
import { CAUSE_CODES, CAUSES } from '../../gateway/compare/causes/catalogue.js'
import { asText } from '../../gateway/parity/report/text.js'
import bodies from './corpus/bodies.js'
import errors from './corpus/errors.js'
import guards from './corpus/guards.js'
import headers from './corpus/headers.js'
import routing from './corpus/routing.js'
import values from './corpus/values.js'
import { checkPort, codesOf } from './ports.js'

// `says` quotes the advice that a port follows when it is `fixed`. `also` lists what else the one fault brings about,
// and `leaves` what that advice does not claim to cure. Advice to register a compat part is tried as well, unless
// the Express side is `handMade`.
const PORTS = [...routing, ...bodies, ...errors, ...guards, ...headers, ...values]

// Express prints the errors that these apps throw on purpose.
console.error = () => {}
t.jobs = 8

for (const port of PORTS) {
  t.test(`${port.code}: ${port.name}`, async (t) => {
    const { code, says, without, also = [], leaves = [] } = port
    const { fix } = CAUSES[code]
    const expect = async (options, codes, message) => {
      const report = await checkPort(port, options)
      t.strictSame([codesOf(report).sort(), report.ok], [codes.toSorted(), codes.length === 0], message, { report: asText(report) })
    }
    await expect({}, [code, ...also], 'is caught, with its cause')

    const namesPart = !port.handMade && fix.includes(`\`${without}\` part`)
    t.ok(says === undefined ? namesPart : fix.includes(says), 'the fix that is tried is the one suggested')
    if (says !== undefined) await expect({ fixed: true }, leaves, 'the fix removes it')
    if (namesPart) await expect({ without: null }, [], 'the compat part removes it')
  })
}

t.test('every cause has a port', async (t) => {
  t.strictSame(CAUSE_CODES.filter((code) => !PORTS.some((port) => port.code === code)), [])
})
