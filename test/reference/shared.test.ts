import { join } from 'node:path'
import t from 'tap'
import { buildApp as buildFastify } from '../../fastify-app/app.js'
import { buildApp as buildExpress } from '../../legacy-express/app.js'
import { serve } from '../support/servers.js'
import { credentials } from './requests.js'

process.env.SQLITE_FILE = join(t.testdir(), 'example.db')
delete process.env.DATABASE_URL
const [express, fastify] = await Promise.all([buildExpress(), buildFastify()])
const apps = { Express: await serve(t, express), Fastify: await fastify.listen({ host: '127.0.0.1', port: 0 }) }
t.teardown(() => {
  fastify.server.closeAllConnections()
  return fastify.close()
})

const post = (url, body, headers = {}) => fetch(url, { method: 'POST', headers: { 'content-type': 'application/json', ...headers }, body: JSON.stringify(body) })

async function logIn (url) {
  const response = await post(`${url}/api/auth/login`, credentials)
  const { token } = await response.json()
  return { session: { cookie: response.headers.getSetCookie()[0].split(';')[0] }, token: { authorization: `Bearer ${token}` } }
}

for (const [from, issuer] of Object.entries(apps)) {
  for (const [to, reader] of Object.entries(apps)) {
    t.test(`a login on ${from} is valid on ${to}`, async (t) => {
      const { session, token } = await logIn(issuer)
      const me = async (url, headers) => (await fetch(`${url}/api/auth/me`, { headers })).json()
      t.match(await me(reader, session), { id: 2 })
      t.match(await me(reader, token), { id: 2 })
      await post(`${reader}/api/auth/logout`, {}, session)
      t.strictSame(await me(issuer, session), { error: 'Login required' }, 'and so is the logout')
    })
  }
}

t.test('a file uploaded to Fastify downloads from both', async (t) => {
  const { token: headers } = await logIn(apps.Express)
  const body = new FormData()
  body.set('file', new Blob(['hello']), 'hello.txt')
  const created = await fetch(`${apps.Fastify}/api/uploads`, { method: 'POST', headers, body })
  for (const url of Object.values(apps)) {
    t.equal(await (await fetch(url + created.headers.get('location'), { headers })).text(), 'hello')
  }
})

t.test('the event stream of Express carries a post written on Fastify', async (t) => {
  const stream = await fetch(`${apps.Express}/api/events`)
  await post(`${apps.Fastify}/api/posts`, { title: 'Live', body: 'Text' }, (await logIn(apps.Fastify)).token)
  let text = ''
  for await (const chunk of stream.body.pipeThrough(new TextDecoderStream())) {
    text += chunk
    if (text.endsWith('}\n\n')) break
  }
  t.match(text, /id: 31\nevent: post\ndata: .*"title":"Live"/)
})

t.test('Swagger UI and ReDoc are served with their scripts', async (t) => {
  for (const page of ['/docs', '/docs/', '/redoc']) {
    const html = await (await fetch(apps.Fastify + page)).text()
    const script = await fetch(new URL(/<script src="([^"]+)"/.exec(html)[1], apps.Fastify + page))
    t.match([script.status, script.headers.get('content-type')], [200, /javascript/], page)
    await script.arrayBuffer()
  }
})
