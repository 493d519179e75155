import t from 'tap'
import { caseFileOf } from '../../gateway/admin/cases.js'

const ruleWith = (...requests) => ({ name: 'r', causes: [{ code: 'value-changed', samples: requests.map((request) => ({ request: { method: 'GET', headers: {}, ...request } })) }] })

t.test('a case holds only what can be sent again, once', async (t) => {
  const headers = { accept: 'text/html', authorization: '***', referer: '/?token=***', host: 'shop' }
  const { cases } = caseFileOf(ruleWith({ url: '/a?q={{x}}', headers }, { url: '/a?q={{x}}', headers }, { url: '/long…' }, { url: '/large', bodyBytes: 9000 }, { method: 'POST', url: '/search', body: '{}' }))
  t.strictSame(cases, [
    { name: 'value-changed', method: 'GET', url: '/a?q=%7B%7Bx}}', headers: { accept: 'text/html' } },
    { name: 'value-changed', method: 'POST', url: '/search', headers: {}, body: '{}' }
  ])
  t.throws(() => caseFileOf(ruleWith({ url: '/large', bodyBytes: 9000 })), /too large/)
})
