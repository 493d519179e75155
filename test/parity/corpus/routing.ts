import express from 'express'
import cors from 'cors'
import fastifyCors from '@fastify/cors'
import qs from 'qs'
import { alike, onExpress, onFastify } from '../ports.js'

const user = alike('GET /users/:id', () => ({ name: 'Ada' }))
const search = { ...alike('GET /search', ({ query }) => ({ filters: query })), cases: ['GET /search?q=tea'] }
const LENIENT = { ignoreTrailingSlash: true, caseSensitive: false, maxParamLength: 16384 }
const METHODS = 'GET,HEAD,PUT,PATCH,POST,DELETE'

function forgetting (setting) {
  const { [setting]: forgotten, ...rest } = LENIENT
  return { ...user, without: 'routing', says: `${setting}: ${forgotten}`, server: (fixed) => ({ routerOptions: fixed ? LENIENT : rest }) }
}

function withCors (expressOptions, naive, right) {
  return {
    cases: user.cases,
    express: (app) => user.express(app.use(cors(expressOptions))),
    async fastify (app, fixed) {
      if (fixed || naive) await app.register(fastifyCors, fixed ? { methods: METHODS, strictPreflight: false, ...right } : naive)
      user.fastify(app)
    }
  }
}

function redirecting (status, naive) {
  return {
    cases: ['GET /old'],
    express: (app) => app.get('/old', (req, res) => res.redirect(status, '/new')),
    fastify: (app, fixed) => app.get('/old', (request, reply) => reply.redirect('/new', fixed ? status : naive))
  }
}

const strictAbout = (routing, option, value) => ({
  ...alike('GET /users', () => []),
  express: (app) => app.use(express.Router(routing).get('/users', (req, res) => res.json([]))),
  says: `${option}: ${value}`,
  server: (fixed) => fixed && { routerOptions: { [option]: value } }
})

export default [
  { code: 'trailing-slash', name: 'the router is strict about slashes', ...forgetting('ignoreTrailingSlash') },
  { code: 'letter-case', name: 'the router is strict about case', ...forgetting('caseSensitive') },
  { code: 'strict-slash', name: 'Express has strict routing', ...strictAbout({ strict: true }, 'ignoreTrailingSlash', false) },
  { code: 'strict-case', name: 'Express has case sensitive routing', ...strictAbout({ caseSensitive: true }, 'caseSensitive', true) },
  {
    code: 'route-extra',
    name: 'a parameter takes more than Express\'s pattern',
    cases: ['GET /users/ada'],
    says: 'narrow its wildcard or parameter',
    express: onExpress('GET /users/:id(\\d+)', () => ({})),
    fastify: (app, fixed) => onFastify(fixed ? 'GET /users/:id(^\\d+$)' : 'GET /users/:id', () => ({}))(app)
  },
  {
    code: 'options-guarded',
    name: 'the guard covers only the route\'s own methods',
    cases: ['OPTIONS /users'],
    says: 'onRequest hook on the root instance',
    express: (app) => app.use((req, res) => res.status(401).json({})),
    fastify (app, fixed) {
      const refuse = async (request, reply) => reply.code(401).send({})
      if (fixed) app.addHook('onRequest', refuse)
      app.get('/users', { onRequest: refuse }, async () => [])
    }
  },
  { code: 'long-parameter', name: 'the parameter limit is the default', ...forgetting('maxParamLength') },
  { code: 'bad-escape', name: 'a client sends a bare percent sign', ...user, cases: ['GET /users/%E0%A4'], without: 'routing', server: () => ({ routerOptions: LENIENT }) },
  { code: 'head-missing', name: 'HEAD routes are turned off', ...user, also: ['options'], says: 'exposeHeadRoutes: true', server: (fixed) => ({ exposeHeadRoutes: fixed }) },
  { code: 'options', name: 'nothing answers OPTIONS', ...user, without: 'options' },
  { code: 'options', name: 'nothing answers OPTIONS, from Express 5', ...user, version: 5, without: 'options' },
  {
    code: 'route-missing',
    name: 'the plugin has no prefix',
    says: 'prefix',
    cases: ['GET /api/orders'],
    express: onExpress('GET /api/orders', () => []),
    fastify: (app, fixed) => app.register(async (scope) => onFastify('GET /orders', () => [])(scope), { prefix: fixed ? '/api' : '' })
  },
  {
    code: 'nested-query',
    name: 'the query parser is flat',
    ...search,
    without: 'query',
    says: 'qs.parse(text)',
    server: (fixed) => fixed && { routerOptions: { querystringParser: (text) => qs.parse(text) } }
  },
  {
    code: 'nested-query',
    name: 'qs is used, though Express 5 is flat',
    ...search,
    version: 5,
    without: 'query',
    says: 'the default for Express 5',
    server: (fixed) => !fixed && { routerOptions: { querystringParser: (text) => qs.parse(text) } }
  },
  { code: 'cors-methods', name: 'the default methods are kept', says: METHODS, ...withCors({}, { strictPreflight: false }) },
  { code: 'cors-plain-options', name: 'preflights are strict', says: 'strictPreflight: false', ...withCors({}, { methods: METHODS }) },
  { code: 'cors', name: 'cors is left behind', says: 'Register @fastify/cors', ...withCors({}) },
  {
    code: 'cors',
    name: 'credentials are not allowed',
    says: 'credentials',
    ...withCors({ origin: true, credentials: true }, { origin: true, methods: METHODS, strictPreflight: false }, { origin: true, credentials: true })
  },
  { code: 'redirect-status', name: 'a permanent redirect became temporary', says: 'reply.redirect(url, status)', ...redirecting(301) },
  { code: 'redirect-body', name: 'a redirect has no body', without: 'redirects', ...redirecting(302) }
]
