import t from 'tap'
import { answer, replay, sourceOf } from '../../support/sources.js'

const pairs = (map = {}) => Object.entries(map).map(([name, value]) => ({ name, value }))
const json = (value) => ({ mimeType: 'application/json', text: JSON.stringify(value) })

function entry (line, { headers, postData, status = 200, gives, content } = {}) {
  const [method, url] = line.split(' ')
  return { request: { method, url: url.replace(/^\//, 'https://shop.example/'), headers: pairs(headers), postData }, response: { status, headers: pairs(gives), content } }
}

const read = (t, ...entries) => sourceOf(t, { recording: { log: { entries } } })

t.test('cleans up what browsers record', async (t) => {
  const { steps, notes } = await read(t,
    entry('GET /a', { headers: { ':authority': 'shop.example', Host: 'shop.example', Referer: 'https://shop.example/', Origin: 'https://shop.example', 'If-None-Match': '"x"', Accept: '*/*' } }),
    entry('POST /b', { postData: { mimeType: 'application/x-www-form-urlencoded', params: pairs({ a: 'x y', b: 'x%40y' }) } }),
    entry('POST /c', { postData: { mimeType: 'image/png', encoding: 'base64', text: '/wA=' } }),
    entry('POST /d', { postData: { mimeType: 'multipart/form-data', params: [{ name: 'f', fileName: 'a.png' }] } }),
    ...[1, 2, 3, 4, 5].map((n) => entry(`GET https://cdn.example/${n}.png`)), entry('GET data:text/plain,x'), null)
  t.same(steps[0].headers, { accept: '*/*' })
  t.same(steps.map(({ body }) => body), [undefined, 'a=x%20y&b=x%40y', Buffer.from([255, 0]), undefined])
  t.match(steps[3].skip, 'not in the recording')
  t.match(notes, ['5 on cdn.example', 'left out 2 entries'])
})

t.test('a token and a created id flow, and a page number does not', async (t) => {
  const { flows: [flow] } = await read(t,
    entry('POST /login', { content: { encoding: 'base64', text: btoa('{"token":"recorded-token"}') } }),
    entry('POST /posts', { headers: { authorization: 'Bearer recorded-token' }, content: json({ id: 1, author: { id: 2 } }) }),
    entry('GET /posts/1?page=1'), entry('GET /users/1'), entry('GET /authors/2'),
    entry('POST /comments', { postData: json({ postId: 1, stars: 1 }), status: 201, gives: { Location: '/comments/1' } }),
    entry('GET /comments/1'))
  const requests = replay(flow, [answer({ token: 'own' }), answer({ id: 8 }), answer(), answer(), answer(), answer('', { location: 'http://localhost/comments/9' })])
  t.equal(requests[1].headers.authorization, 'Bearer own')
  t.same(requests.slice(2).map(({ url }) => url), ['/posts/8?page=1', '/users/1', '/authors/2', '/comments', '/comments/9'])
  t.equal(requests[5].body, '{"postId":8,"stars":1}')
  t.equal(replay(flow)[1].headers.authorization, 'Bearer recorded-token', 'without the login, the recorded token is used')
})

t.test('CSRF values flow from a page and from a cookie, and an echo does not', async (t) => {
  const id = '3f2b8c1e-9d4a-4b6f-8a2c-1e5d7f9b3c4a'
  const { flows: [flow] } = await read(t,
    entry('GET /form', { content: { text: '<input value="abc/defgh" name="_csrf">' }, gives: { 'Set-Cookie': 'a=1\nXSRF-TOKEN=old%3Dvalue' } }),
    entry(`POST /items/${id}`, { headers: { 'X-XSRF-TOKEN': 'old=value' }, postData: { mimeType: 'application/x-www-form-urlencoded', text: '_csrf=abc%2Fdefgh' }, content: json({ id }) }),
    entry(`GET /items/${id}`))
  const [, post] = replay(flow, [answer('<input value="n/w" name="_csrf">', { 'set-cookie': 'XSRF-TOKEN=new%3D' })])
  t.match(post, { body: '_csrf=n%2Fw', headers: { 'x-xsrf-token': 'new=', cookie: 'XSRF-TOKEN=new%3D' } })
  t.equal(flow.steps[2].url, `/items/${id}`)
})
