import cookie, { sign } from '@fastify/cookie'
import rateLimit from '@fastify/rate-limit'
import fastifySession from '@fastify/session'
import express from 'express'
import expressLimit from 'express-rate-limit'
import session from 'express-session'
import { alike } from '../ports.js'

const SECRET = 'a secret of at least thirty-two characters'
const stats = alike('GET /admin/stats', () => ({ users: 3 }))
const purge = alike('DELETE /admin/cache', () => ({ purged: true }))

function guarded (route, allows, request, { naive, refuse = (res) => res.status(401).send({ error: 'Unauthorized' }) } = {}) {
  return {
    cases: [{ request: route.cases[0], ...request }],
    express (app) {
      app.use('/admin', express.Router().use((req, res, next) => req.method === 'OPTIONS' || allows(req) ? next() : refuse(res)))
      route.express(app)
    },
    fastify: (app, fixed) => app.register(async (scope) => {
      const check = fixed ? allows : naive
      if (check) scope.addHook('onRequest', async (request, reply) => { if (!check(request)) return refuse(reply) })
      route.fastify(scope)
    })
  }
}

const bearer = [({ headers }) => headers.authorization === 'Bearer open-sesame', { headers: { authorization: 'Bearer open-sesame' } }]

function limited (limit, port, cases = stats.cases) {
  return {
    cases,
    express: (app) => app.get('/admin/stats', expressLimit({ limit, windowMs: 60_000, message: { error: 'Slow down' } }), (req, res) => res.json({ users: 3 })),
    async fastify (app, fixed) {
      const { max, epoch = true } = port(fixed)
      if (max) await app.register(rateLimit, { max, timeWindow: 60_000 })
      app.setErrorHandler((error, request, reply) => reply.code(error.statusCode).send({ error: 'Slow down' }))
      app.addHook('onSend', async (request, reply) => {
        const reset = reply.getHeader('x-ratelimit-reset')
        if (epoch && reset !== undefined) reply.header('x-ratelimit-reset', Number(reset) + Math.ceil(Date.now() / 1000))
      })
      stats.fastify(app)
    }
  }
}

function storeWithLogin () {
  const store = new session.MemoryStore()
  store.set('known', { cookie: { path: '/', httpOnly: true, originalMaxAge: null }, user: 'ada' })
  return store
}

export default [
  { code: 'lost-guard', name: 'a parent router\'s guard is left behind', says: 'addHook(\'onRequest\'', ...guarded(stats, ...bearer) },
  { code: 'lost-guard', name: 'a write is open', says: 'addHook(\'onRequest\'', ...guarded(purge, ...bearer) },
  {
    code: 'lost-guard',
    name: 'a key in the query is not checked',
    says: 'addHook(\'onRequest\'',
    ...guarded(stats, ({ query }) => query.api_key === 'k-123456', { request: 'GET /admin/stats?api_key=k-123456' })
  },
  {
    code: 'lost-guard',
    name: 'nobody is sent to the login page',
    says: 'addHook(\'onRequest\'',
    ...guarded(stats, ({ headers }) => headers.cookie === 'user=ada', { headers: { cookie: 'user=ada' } }, { refuse: (res) => res.redirect('/login') })
  },
  { code: 'credentials-refused', name: 'the scheme is not stripped', says: 'token checks', ...guarded(stats, ...bearer, { naive: ({ headers }) => headers.authorization === 'open-sesame' }) },
  {
    code: 'session-not-shared',
    name: 'the session plugin has its defaults',
    says: 'cookiePrefix: \'s:\'',
    cases: [{ request: 'GET /me', headers: { cookie: `connect.sid=${encodeURIComponent(`s:${sign('known', SECRET)}`)}` } }],
    express (app) {
      app.use(session({ secret: SECRET, store: storeWithLogin(), resave: false, saveUninitialized: false }))
      app.get('/me', ({ session: { user } }, res) => res.status(user ? 200 : 401).json({ user }))
    },
    async fastify (app, fixed) {
      const shared = fixed && { cookieName: 'connect.sid', cookiePrefix: 's:' }
      await app.register(cookie).register(fastifySession, { secret: SECRET, store: storeWithLogin(), saveUninitialized: false, rolling: false, cookie: { secure: false }, ...shared })
      app.get('/me', async ({ session: { user } }, reply) => reply.code(user ? 200 : 401).send({ user }))
    }
  },
  { code: 'rate-limit-reset', name: 'the reset is in seconds left', says: 'Math.ceil(Date.now() / 1000)', ...limited(1000, (fixed) => ({ max: 1000, epoch: fixed })) },
  { code: 'rate-limit-headers', name: 'the limiter is left behind', says: 'Register @fastify/rate-limit', ...limited(1000, (fixed) => ({ max: fixed && 1000 })) },
  { code: 'rate-limit', name: 'the limit is higher', says: 'the same max', also: ['rate-limit-headers'], ...limited(3, (fixed) => ({ max: fixed ? 3 : 1000 })) }
]
