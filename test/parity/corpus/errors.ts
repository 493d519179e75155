import { alike, onExpress, onFastify } from '../ports.js'

const report = alike('GET /report', () => ({ rows: 3 }))
const failing = alike('GET /report', () => { throw new Error('the database is down') })

export default [
  { code: 'error-format', name: 'a thrown error shows its message', ...failing, without: 'errors' },
  {
    code: 'error-format',
    name: 'the error middleware is left behind',
    says: 'app.setErrorHandler',
    cases: failing.cases,
    express (app) {
      failing.express(app)
      app.use((error, req, res, next) => res.status(500).json({ failed: error.name }))
    },
    fastify (app, fixed) {
      if (fixed) app.setErrorHandler((error, request, reply) => reply.code(500).send({ failed: error.name }))
      failing.fastify(app)
    },
    handMade: true,
    without: 'errors'
  },
  { code: 'not-found-page', name: 'an unknown path gets JSON', ...report, cases: ['GET /nowhere'], without: 'errors' },
  {
    code: 'not-found-page',
    name: 'the 404 middleware is left behind',
    says: 'app.setNotFoundHandler',
    cases: ['GET /nowhere'],
    express: (app) => app.use((req, res) => res.status(404).json({ error: 'No such page' })),
    fastify: (app, fixed) => fixed && app.setNotFoundHandler((request, reply) => reply.code(404).send({ error: 'No such page' }))
  },
  {
    code: 'handler-error',
    name: 'a decorator is missing',
    says: 'missing decorator',
    ...report,
    fastify (app, fixed) {
      if (fixed) app.decorate('db', { count: () => 3 })
      app.get('/report', async () => ({ rows: app.db.count() }))
    }
  },
  { code: 'not-written', name: 'a stub is left', says: 'Write its handler', ...report, fastify: (app, fixed) => onFastify('GET /report', () => ({ rows: 3 }), fixed ? 200 : 501)(app) },
  {
    code: 'no-answer',
    name: 'a hook never calls done',
    says: 'call done()',
    ...report,
    timeout: 2000,
    fastify: (app, fixed) => report.fastify(app.addHook('onRequest', (request, reply, done) => { if (fixed) done() }))
  },
  {
    code: 'status',
    name: '201 became 200',
    says: 'reply.code(status)',
    cases: ['POST /jobs'],
    express: onExpress('POST /jobs', () => ({ queued: true }), 201),
    fastify: (app, fixed) => onFastify('POST /jobs', () => ({ queued: true }), fixed ? 201 : 200)(app)
  }
]
