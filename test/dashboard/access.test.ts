import t from 'tap'
import { Sessions } from '../../gateway/dashboard/sessions.js'
import { at, KEY, startAdmin } from '../admin/support.js'
import { send } from '../support/servers.js'
import { logIn, post, withKey } from './support.js'

const ROUTES = [{ prefix: '/orders', stage: 'migrated' }]
const ROLLBACK = { action: 'rollback', rule: '/orders' }

t.test('without a login there is only the form', async (t) => {
  const { adminUrl } = await startAdmin(t, ROUTES)
  for (const path of ['/', '/rule?name=/orders', '/rule?name=unknown']) {
    const reply = await send(adminUrl, path)
    t.match(reply, { status: 401, text: 'Admin key', headers: { 'content-security-policy': /^default-src 'none';script-src 'self';style-src 'self';/ } }, path)
    t.notMatch(reply.text, 'orders')
  }
  t.match(await send(adminUrl, '/', withKey), { status: 200, text: '/orders' })
  t.equal((await send(adminUrl, '/rule?name=unknown', withKey)).status, 404)
  t.equal((await post(adminUrl, '/actions', ROLLBACK)).status, 401)
})

t.test('a login holds on each gateway with that key, until it is ended', async (t) => {
  const [first, second, stranger] = [await startAdmin(t, ROUTES), await startAdmin(t, ROUTES), await startAdmin(t, ROUTES, { key: 'another-key-altogether' })]
  const plain = await post(first.adminUrl, '/login', { key: ` ${KEY}\n` })
  t.match(plain, { status: 303, headers: { 'set-cookie': [/Max-Age=43200; Path=\/; HttpOnly; SameSite=Strict$/] } })
  t.notMatch(plain.headers['set-cookie'][0], KEY)
  t.match((await post(first.adminUrl, '/login', { key: KEY }, { origin: 'https://ops.test', 'sec-fetch-site': 'same-origin' })).headers['set-cookie'][0], /; Secure$/)

  const headers = await logIn(first.adminUrl)
  t.equal((await post(second.adminUrl, '/actions', ROLLBACK, headers)).status, 200)
  t.equal((await send(stranger.adminUrl, '/', { headers })).status, 401)
  t.match((await post(first.adminUrl, '/logout', {}, headers)).headers['set-cookie'][0], 'Max-Age=0')
  t.equal((await send(first.adminUrl, '/', { headers })).status, 401)
})

t.test('a login expires, and its date cannot be edited', async (t) => {
  let now = 1000
  const sessions = new Sessions(KEY, () => now)
  const { cookie } = await sessions.start(false)
  t.ok(await sessions.find(`crossfade_session=v1.99999.a.b; ${cookie}`), 'another cookie of the name does not hide it')
  now += 12 * 3600_000
  t.notOk(await sessions.find(cookie))
  t.notOk(await sessions.find(cookie.replace('v1.', 'v1.9')))
})

t.test('acting takes both halves of a login, and our own origin', async (t) => {
  const { adminUrl, url, servedBy } = await startAdmin(t, ROUTES)
  const [login, other] = [await logIn(adminUrl), await logIn(adminUrl)]
  for (const [status, headers] of [
    [401, { cookie: login.cookie }],
    [401, { ...login, cookie: other.cookie }],
    [403, { ...login, origin: url }],
    [403, { ...login, origin: 'null' }],
    [403, { ...login, 'sec-fetch-site': 'same-site' }],
    [403, { ...login, 'sec-fetch-site': 'cross-site' }]
  ]) t.equal((await post(adminUrl, '/actions', ROLLBACK, headers)).status, status)
  t.equal((await send(adminUrl, '/api/rollback', { method: 'POST', headers: login })).status, 401, 'the API takes only the key')
  t.equal(await servedBy('/orders'), 'fastify')
  t.equal((await post(adminUrl, '/actions', ROLLBACK, { ...login, origin: adminUrl })).status, 200)
  t.equal(await servedBy('/orders'), 'legacy')
})

t.test('the form and the API share one limit on wrong keys', async (t) => {
  const { adminUrl } = await startAdmin(t, [])
  for (let attempt = 0; attempt < 10; attempt++) await send(adminUrl, '/api/rules', { headers: { 'x-api-key': 'mistyped' } })
  t.match(await post(adminUrl, '/login', { key: 'mistyped' }), { status: 429, text: 'too many' })
  t.equal((await post(adminUrl, '/login', { key: KEY })).status, 303)
})

t.test('a bad or outdated form changes nothing', async (t) => {
  const { adminUrl, call } = await startAdmin(t, ROUTES)
  const move = (fields) => post(adminUrl, '/actions', { action: 'move', rule: '/orders', ...fields }, withKey.headers)
  for (const fields of [{}, { stage: 'done' }, ...['', 'ten', '101'].map((percent) => ({ stage: 'canary', percent }))]) t.equal((await move(fields)).status, 400, JSON.stringify(fields))
  await call('POST', at('/orders', '/rollback'))
  t.match(await move({ stage: 'migrated', revision: '' }), { status: 409, text: 'changed in the meantime' })
  t.match((await call('GET', at('/orders'))).json, { stage: 'legacy', history: { length: 1 } })
})
