import t from 'tap'
import { assignmentsOf } from '../../../gateway/parity/sources/postman-scripts.js'
import { answer, replay, sourceOf } from '../../support/sources.js'

const pairs = (map) => Object.entries(map).map(([key, value]) => ({ key, value }))
const post = (body, auth) => ({ request: { method: 'POST', url: '{{base}}/p', body, auth } })

t.test('reads variables, auth and bodies, and carries a token', async (t) => {
  const collection = {
    variable: pairs({ base: 'https://{{host}}/api', user: 'collection', id: '1' }),
    auth: { type: 'bearer', bearer: pairs({ token: '{{token}}' }) },
    item: [
      { ...post({ mode: 'raw', raw: '{"user":"{{user}}"} // note', options: { raw: { language: 'json' } } }, { type: 'noauth' }), event: [{ listen: 'test', script: { exec: ['const data = pm.response.json()', 'pm.environment.set("token", data.jwt)'] } }] },
      { item: [{ request: { url: { host: ['{{base}}'], path: ['users', ':id'], variable: pairs({ id: '{{id}}' }), query: [{ key: 'a', value: 'b c' }, { key: 'off', disabled: true }] } } }] },
      post({ mode: 'urlencoded', urlencoded: pairs({ a: 'x&y' }) }, { type: 'basic', basic: { username: 'a', password: 'b' } }),
      post({ mode: 'graphql', graphql: { query: '{ me }', variables: '{"id":"{{$guid}}"}' } }, { type: 'apikey', apikey: pairs({ key: 'k', value: 'v', in: 'query' }) }),
      post({ mode: 'formdata', formdata: pairs({ a: '1' }) }),
      post({ mode: 'formdata', formdata: [{ key: 'f', type: 'file', src: 'secret.txt' }] }),
      { request: 'shop.example:3000/{{nothing}}' },
      { request: '/off', disabled: true }
    ]
  }
  const { flows: [flow], steps } = await sourceOf(t, { collection, environment: { values: pairs({ host: 'shop.example', user: 'environment', id: '2' }) } }, { id: '3' })
  const [login, user, form, graphql, upload] = replay(flow, [answer({ jwt: 'own' })])
  t.same(login, { method: 'POST', url: '/api/p', headers: { 'content-type': 'application/json' }, body: '{"user":"environment"} ' })
  t.same(user, { method: 'GET', url: '/api/users/3?a=b%20c', headers: { authorization: 'Bearer own' } })
  t.match(form, { body: 'a=x%26y', headers: { authorization: 'Basic YTpi' } })
  t.match(graphql, { url: '/api/p?k=v', body: /"id":"[\da-f-]{36}"/ })
  t.equal(replay(flow, [answer({ jwt: 'other' })])[3].body, graphql.body, 'both apps get the same dynamic value')
  t.equal((await new Response(upload.body, { headers: upload.headers }).formData()).get('a'), '1')
  t.match(steps.slice(5), [{ skip: 'never read' }, { url: '/{{nothing}}', skip: '--var nothing=VALUE' }])
  t.equal(steps.length, 7)
})

t.test('traces what scripts set', async (t) => {
  for (const [script, place] of [
    ['var r = JSON.parse(responseBody);\nvar u = r.user || {};\npostman.setEnvironmentVariable("a", u.token);', { from: 'json', path: ['user', 'token'] }],
    ['const { data: list } = pm.response.json()\npm.globals.set(`a`, list[0]["id"])', { from: 'json', path: ['data', 0, 'id'] }],
    ['pm.test("x", () => { pm.variables.set("a", pm.response.headers.get("Location")) })', { from: 'header', header: 'location' }],
    ['pm.environment.set("a", pm.cookies.get("sid"))', { from: 'cookie', cookie: 'sid' }],
    ['pm.environment.set("a", found.slug)', { from: 'key', key: 'slug' }],
    ['pm.environment.set("a", Date.now())', undefined]
  ]) t.same(assignmentsOf(script), [{ name: 'a', place }], script)
  t.same(assignmentsOf('// pm.environment.set("a", b.c)'), [])
})
