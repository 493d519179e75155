import t from 'tap'
import { readSettings } from '../../store/settings.js'

t.test('production needs secrets and seeds nothing', async (t) => {
  t.throws(() => readSettings({ NODE_ENV: 'production' }), /JWT_SECRET: must be set.*\n.*SESSION_SECRET: must be set/)
  t.equal(readSettings({ NODE_ENV: 'production', JWT_SECRET: 'a'.repeat(32), SESSION_SECRET: 'b'.repeat(32) }).SEED, false)
})

t.test('an empty variable is unset', async (t) => {
  t.strictSame(readSettings({ PORT: '', DATABASE_URL: '' }), readSettings({}))
})

t.test('a bad value is refused by name', async (t) => {
  const bad = [['PORT', 'http'], ['TRUST_PROXY', 'true'], ['TRUST_PROXY', '1'], ['RATE_LIMIT_MAX', '-1'], ['DATABASE_URL', 'mysql://db'], ['JWT_SECRET', 'short']]
  for (const [name, value] of bad) t.throws(() => readSettings({ [name]: value }), new RegExp(`  ${name}: `))
})
