import t from 'tap'
import { answer, replay, sourceOf } from '../../support/sources.js'

t.test('reads every form of entry', async (t) => {
  const { flows, steps } = await sourceOf(t, {
    'cases.yaml': `version: 1
cases:
  - get https://shop.example/café?a=1
  - { method: put, path: "/users/{{user}}", form: { a: [1, b c] }, headers: { Host: x, X-N: 1 }, status: 204 }
  - request: POST /login
    json: { n: 9007199254740993 }
    capture: { id: '$.users[0].id' }
  - request: POST /orders
    json: { user: {{id}} }
  - GET /{{nothing}}
`
  }, { user: 'a/b' })
  t.same(flows.map((flow) => flow.steps.length), [1, 1, 2, 1], 'an entry joins the one whose capture it uses')
  t.match(steps[0], { method: 'GET', url: '/caf%C3%A9?a=1', source: /cases\.yaml:3$/ })
  t.match(steps[1], { method: 'PUT', url: '/users/a%2Fb', body: 'a=1&a=b%20c', expectStatus: 204 })
  t.same(steps[1].headers, { 'x-n': '1', 'content-type': 'application/x-www-form-urlencoded' })
  t.same(replay(flows[2], [answer({ users: [{ id: 4 }] })]).map(({ body }) => body), ['{"n":9007199254740993}', '{"user":4}'])
  t.match(steps[4].skip, '--var nothing=VALUE')
})

t.test('a mistake gets its line and a suggestion', async (t) => {
  for (const [text, message] of [
    ['- GET /\n- url: /a\n  header: {}', /c:3:3: .*Did you mean `headers`/],
    ['- PSOT /a', /c:1:3: .*Did you mean `POST`/],
    ['- GET users', /starts with `\/`/],
    ['- { url: /a, json: 1, body: x }', /only one of/],
    ['- { url: /a, capture: { a: "pattern (" } }', /capture\.a: must be like/],
    ['version: 2\ncases: [GET /]', /upgrade Crossfade/],
    ['', /is empty/],
    ['hello', /not a kind of file/],
    ['{"values":[]}', /Add its collection/]
  ]) await t.rejects(sourceOf(t, { c: text }), { code: 'CROSSFADE_FILE', message })
})
