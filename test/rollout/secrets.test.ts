import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { isSecretSegment } from '../../gateway/traffic/url-secrets.js'
import { folderWith } from '../support/files.js'
import { send } from '../support/servers.js'
import { json, startApp, startLive, until } from './support.js'

const SECRETS = {
  bearer: 'opensesame1',
  cookie: 'chocolatechip',
  issued: 'gingersnap',
  query: 'querysecret',
  code: 'SplxlOBeZQQYbYS6WxSbIA',
  masked: 'DE89370400440532013000',
  password: 'correcthorse',
  path: 'xKqPzRtWvBnMcLdFgHjS',
  lowercase: 'qwpoeirutyalskdjfhgzmxncb',
  reset: '3f1c2d4e-5a6b-4c7d-8e9f-0a1b2c3d4e5f',
  referer: 'Zm9vYmFyQmF6UXV4MTIz',
  parameter: 'plainword'
}

t.test('no secret reaches the state folder or the logs', async (t) => {
  const { bearer, cookie, issued, query, code, masked, password, path, lowercase, reset, referer, parameter } = SECRETS
  const echo = (side) => (req, res, body) => {
    res.setHeader('set-cookie', `sid=${issued}${side}; Path=/`)
    json(res, { side, iban: masked + side, echoed: [req.url, req.headers.authorization, req.headers.cookie, body, issued + side].map((text) => `${side} ${text}`) })
  }
  const paths = [`/${path}`, `/files/${lowercase}`, `/reset/${reset}`]
  const routes = [...paths.map((_, at) => ({ prefix: `/r${at}`, stage: 'shadow', readOnly: [`POST /r${at}/*`] })), { route: 'POST /r3/:token', stage: 'shadow', readOnly: true }]
  const dir = folderWith(t)
  const live = await startLive(t, await startApp(t, echo('x')), await startApp(t, echo('y')), routes, { dir, parity: { mask: ['iban'] } })
  const headers = { authorization: `Bearer ${bearer}`, cookie: `theme=${cookie}`, referer: `http://127.0.0.1/invite/${referer}`, 'content-type': 'application/json' }
  for (const [at, rest] of [...paths, `/${parameter}`].entries()) {
    // Enough for the route to get a stored baseline.
    for (let i = 0; i < 32; i++) await send(live.url, `/r${at}${rest}?access_token=${query}&code=${code}&page=2`, { method: 'POST', headers, body: JSON.stringify({ password }) })
    await until(() => live.evidence(at).shadow.differed > 0)
  }
  await live.close()
  const kept = readdirSync(dir).map((name) => readFileSync(join(dir, name), 'utf8')).join() + JSON.stringify(live.logs)
  for (const shown of ['/r0/***?', '/r2/reset/***?', '/r3/***?', 'page=2', 'POST /r1/files/:id']) t.ok(kept.includes(shown), shown)
  t.same(Object.entries(SECRETS).filter(([, secret]) => kept.includes(secret)), [])
})

t.test('the words and ids of ordinary paths are kept', async (t) => {
  for (const [previous, segment] of [['token', 'refresh'], ['auth', 'oauth2'], ['api', 'getUserV2Profile'], ['posts', 'how-to-move-to-fastify-5'], ['users', SECRETS.reset], ['users', '507f1f77bcf86cd799439011']]) {
    t.notOk(isSecretSegment(segment, previous), segment)
  }
})
