import fc from 'fast-check'
import t from 'tap'
import { flowsFromCases } from '../../gateway/parity/sources/index.js'
import { answer, replay } from '../support/sources.js'

const flowOf = (...steps) => flowsFromCases([{ steps }], 'cases')[0]
const login = { request: 'POST /login', capture: { id: '$.id' } }

t.test('any captured text arrives unchanged wherever it stands', async (t) => {
  const flow = flowOf(login, { url: '/a/{{id}}?q={{id}}', json: { text: '"{{id}}', whole: '{{id}}' } }, { url: '/', form: { id: '{{id}}' }, headers: { x: '{{id}}' } })
  const { failed, counterexample } = fc.check(fc.property(fc.oneof(fc.string({ unit: 'binary' }), fc.string(), fc.constant('12')), (id) => {
    const [, json, form] = replay(flow, [answer({ id })])
    const decoded = /^\/a\/([^/?#]*)\?q=([^&#]*)$/.exec(json.url).slice(1).map(decodeURIComponent)
    const { text, whole } = JSON.parse(json.body)
    return [...decoded, text.slice(1), whole, new URLSearchParams(form.body).get('id')].every((value) => value === id) && !/[\r\n\0]/.test(form.headers.x)
  }), { seed: 1, numRuns: 200 })
  t.notOk(failed, JSON.stringify(counterexample))
})

t.test('a large integer keeps its digits and its type, and other braces stay text', async (t) => {
  const [, request] = replay(flowOf(login, { url: '/{{id}}', json: { id: '{{id}}', page: 'Hi {{name}}' } }), [answer('{"id":9007199254740993}')])
  t.match(request, { url: '/9007199254740993', body: '{"id":9007199254740993,"page":"Hi {{name}}"}' })
})

t.test('the recorded value stands in only for a step that was not sent', async (t) => {
  const flow = flowOf(login, 'GET /{{id}}')
  flow.steps[0].captures[0].recorded = 'old'
  t.equal(replay(flow)[1].url, '/old')
  t.same(replay(flow, [answer({})])[1], { missing: 'id' })
})

t.test('a captured link loses its host', async (t) => {
  const flow = flowOf({ url: '/shop/items', capture: { next: 'header Location' } }, 'GET {{next}}')
  for (const [location, url] of [['https://other.example/a?b=1#c', '/a?b=1'], ['//other.example//a', '/a'], ['items/7', '/shop/items/7']]) {
    t.equal(replay(flow, [answer('', { location })])[1].url, url)
  }
})

t.test('cookies replace recorded ones, within their path, until they are deleted', async (t) => {
  const step = (url) => ({ url, headers: { cookie: 'sid=old; theme=dark' } })
  const requests = replay(flowOf(step('/login'), step('/admin/x'), step('/administrator'), step('/')), [
    answer('', { 'set-cookie': ['sid=new; Domain=shop.example; Secure', 'role=1; Path=/admin'] }), answer(), answer('', { 'set-cookie': 'sid=; Expires=Thu, 01 Jan 1970 00:00:00 GMT' })
  ])
  t.same(requests.map(({ headers }) => headers.cookie), ['sid=old; theme=dark', 'theme=dark; role=1; sid=new', 'theme=dark; sid=new', 'theme=dark'])
})

t.test('a file may be one flow, and its bodies keep dates and big integers', async (t) => {
  const [flow] = flowsFromCases({ steps: [login, { url: '/{{id}}', json: { at: new Date(0), n: 2n ** 64n, none: undefined } }] }, 'cases')
  t.match(replay(flow, [answer({ id: 4 })])[1], { url: '/4', body: '{"at":"1970-01-01T00:00:00.000Z","n":18446744073709551616}' })
})
