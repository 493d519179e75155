import { randomBytes, randomInt, randomUUID } from 'node:crypto'
import compress from '@fastify/compress'
import cookie from '@fastify/cookie'
import fastifyJwt from '@fastify/jwt'
import rateLimit from '@fastify/rate-limit'
import fastifySession from '@fastify/session'
import expressLimit from 'express-rate-limit'
import session from 'express-session'
import jwt from 'jsonwebtoken'
import { alike, onExpress, onFastify } from './ports.js'

const SECRET = 'a secret of at least thirty-two characters'
const seconds = () => Math.floor(Date.now() / 1000)
const objectId = () => seconds().toString(16) + randomBytes(8).toString('hex')
const shuffled = (items) => items.map((item) => [Math.random(), item]).sort(([a], [b]) => a - b).map(([, item]) => item)
const reading = (make) => alike('GET /status', make)

/** Each app has a state of its own, as two processes would. */
function apart (makeFor) {
  return { cases: ['GET /status'], express: (app) => onExpress('GET /status', makeFor(5000))(app), fastify: (app) => onFastify('GET /status', makeFor(3))(app) }
}

/** `answer` gives the status, headers and body. */
function answering (answer) {
  return {
    cases: ['GET /page'],
    express: (app) => app.get('/page', (req, res) => {
      const { status = 200, headers = {}, body = {} } = answer()
      res.status(status).set(headers).send(body)
    }),
    fastify: (app) => app.get('/page', async (request, reply) => {
      const { status = 200, headers = {}, body = {} } = answer()
      return reply.code(status).headers(headers).send(body)
    })
  }
}

function notes (newId) {
  const routes = (on, app, start) => {
    const saved = []
    on('POST /notes', ({ body }) => {
      saved.push({ id: newId(start + saved.length), text: body.text, createdAt: new Date(Date.now() + start).toISOString() })
      return saved.at(-1)
    }, 201)(app)
    on('GET /notes/:id', ({ params }) => saved.find(({ id }) => String(id) === params.id) ?? {})(app)
    on('PUT /notes/:id', ({ params }) => ({ ...saved.find(({ id }) => String(id) === params.id), updatedAt: Date.now() + start }))(app)
    on('GET /notes', () => saved)(app)
  }
  const create = { request: 'POST /notes', json: { text: 'Buy tea' } }
  return {
    cases: [{ steps: [{ ...create, capture: { id: '$.id' } }, 'GET /notes/{{id}}', 'PUT /notes/{{id}}'] }, create, 'GET /notes'],
    express: (app) => routes(onExpress, app, 1),
    fastify: (app) => routes(onFastify, app, 40)
  }
}

function logIn ({ session, body: { name } }) {
  session.name = name
  return { name }
}

const loginFlow = (capture, headers) => [{ steps: [{ request: 'POST /login', json: { name: 'ada' }, capture }, { request: 'GET /me', headers, status: 200 }] }]

export const NOISY_PORTS = {
  UUIDs: reading(() => ({ id: randomUUID(), name: 'Ada' })),
  ObjectIds: reading(() => ({ items: [{ _id: objectId() }, { _id: objectId() }] })),
  'a clock in seconds': apart((skew) => () => ({ now: seconds() + Math.round(skew / 1000) })),
  'a clock in milliseconds': reading(() => ({ now: Date.now(), at: new Date().toISOString(), text: new Date().toUTCString() })),
  uptime: apart((start) => () => ({ up: start + Math.floor(process.uptime()), exact: start + process.uptime() })),
  counters: apart((count) => () => ({ served: ++count })),
  'a shuffled list': reading(() => shuffled([{ id: 1 }, { id: 2 }, { id: 3 }, { id: 4 }])),
  'a coin flip': reading(() => ({ variant: randomInt(2) ? 'a' : 'b' })),
  'a coin flip in the status': answering(() => ({ status: randomInt(2) ? 200 : 202 })),
  'a header that comes and goes': answering(() => ({ headers: randomInt(2) ? { 'x-sampled': '1' } : {} })),
  'nonces in HTML and CSP': answering(() => {
    const nonce = randomBytes(16).toString('base64')
    return { headers: { 'content-security-policy': `script-src 'nonce-${nonce}'` }, body: `<h1>Home</h1>\n<script nonce="${nonce}"></script>` }
  }),
  'request ids': answering(() => ({ headers: { 'x-request-id': randomUUID(), 'x-trace': randomBytes(12).toString('base64url') } })),
  'response times': answering(() => ({ headers: { 'x-response-time': `${Math.random().toFixed(3)}ms` }, body: { tookMs: randomInt(4) } })),
  'a write that times itself': alike('POST /search', () => ({ hits: 3, took: randomInt(9), requestId: randomUUID() })),
  'key order': { ...reading(() => ({ a: 1, b: { c: 2, d: 3 } })), fastify: onFastify('GET /status', () => ({ b: { d: 3, c: 2 }, a: 1 })) },
  'gzip against plain': {
    ...reading(() => ({ text: 'tea '.repeat(1000) })),
    cases: [{ request: 'GET /status', headers: { 'accept-encoding': 'gzip' } }],
    fastify: async (app) => onFastify('GET /status', () => ({ text: 'tea '.repeat(1000) }))(await app.register(compress))
  },
  'rate-limit headers': {
    cases: ['GET /status'],
    express: (app) => app.get('/status', expressLimit({ limit: 500, standardHeaders: 'draft-6', legacyHeaders: false }), (req, res) => res.json({})),
    async fastify (app) {
      await app.register(rateLimit, { max: 500, enableDraftSpec: true })
      app.get('/status', async (request, reply) => reply.header('ratelimit-policy', '500;w=60').send({}))
    }
  },
  'a session cookie': {
    cases: loginFlow(),
    express (app) {
      app.use(session({ secret: SECRET, resave: false, saveUninitialized: false, cookie: { maxAge: 60_000, sameSite: 'lax' } }))
      onExpress('POST /login', logIn)(app)
      app.get('/me', ({ session: { name } }, res) => res.status(name ? 200 : 401).json({ name }))
    },
    async fastify (app) {
      const options = { cookieName: 'connect.sid', cookiePrefix: 's:', saveUninitialized: false, rolling: false, cookie: { maxAge: 60_000, sameSite: 'lax', secure: false } }
      await app.register(cookie).register(fastifySession, { secret: SECRET, ...options })
      onFastify('POST /login', logIn)(app)
      app.get('/me', async ({ session: { name } }, reply) => reply.code(name ? 200 : 401).send({ name }))
    }
  },
  'a JWT login': {
    cases: loginFlow({ token: '$.token' }, { authorization: 'Bearer {{token}}' }),
    express (app) {
      onExpress('POST /login', () => ({ token: jwt.sign({ sub: 'ada', jti: randomUUID() }, SECRET, { expiresIn: 60 }) }))(app)
      app.get('/me', (req, res) => jwt.verify(req.headers.authorization?.slice(7), SECRET, (error, user) => res.status(error ? 401 : 200).json(user ?? {})))
    },
    async fastify (app) {
      await app.register(fastifyJwt, { secret: SECRET })
      onFastify('POST /login', () => ({ token: app.jwt.sign({ sub: 'ada', jti: randomUUID() }, { expiresIn: '60s' }) }))(app)
      app.get('/me', (request, reply) => request.jwtVerify().catch(() => reply.code(401).send({})))
    }
  },
  'UUIDs that are written and read back': notes(() => randomUUID()),
  'ObjectIds that are written and read back': notes(objectId),
  'serial ids that are written and read back': notes((serial) => serial)
}
