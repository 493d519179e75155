import express from 'express'
import fc from 'fast-check'
import t from 'tap'
import { ruleProblems } from '../../gateway/routing/validate.js'
import { send, serve } from '../support/servers.js'
import { deciderFor, migrated } from './support.js'

t.test('the most specific rule wins, in any order', async (t) => {
  const rules = ['/', '/api', '/api/users', '/api/:kind/export', 'GET /api/users/:id', 'GET /api/users/me', 'GET /api/:kind/7/logs',
    'HEAD /api/users/me', 'GET /files/*', 'GET /files/:name', '/café'].map((text) => migrated(text))
  const expected = {
    'GET /other': '/',
    'GET /api/users-export': '/api',
    'POST /api/users/7': '/api/users',
    'GET /API/Users/7/?a=/b': 'GET /api/users/:id',
    'HEAD /api/users/7': 'GET /api/users/:id',
    'GET /api/users/me': 'GET /api/users/me',
    'HEAD /api/users/me': 'HEAD /api/users/me',
    'GET /api/users/7/logs': 'GET /api/:kind/7/logs',
    'GET /api/users/7//': '/api/users',
    'PUT /api/users/export': '/api/users',
    'PUT /api/posts/export/1': '/api/:kind/export',
    'GET /api/users/a%2Fb': 'GET /api/users/:id',
    'GET /api/users/%41': 'GET /api/users/:id',
    'GET /api/users/..data': 'GET /api/users/:id',
    'GET /files/a': 'GET /files/:name',
    'GET /files/a/b': 'GET /files/*',
    'GET /caf%C3%A9/menu': '/café'
  }
  for (const order of fc.sample(fc.shuffledSubarray(rules, { minLength: rules.length }), { seed: 1, numRuns: 10 })) {
    const decide = deciderFor(order)
    t.strictSame(Object.fromEntries(Object.keys(expected).map((line) => [line, decide(line).rule?.name])), expected)
  }
})

t.test('a target that parsers read differently goes to Express untouched', async (t) => {
  const decide = deciderFor([migrated('/'), { prefix: '/api/admin', stage: 'legacy' }])
  for (const target of ['/a/../b', '/a/.', '/a/%2e%2E/b', '/a/.%2e', '/a/..%2fb', '/a/..%5cb', '/a\\b', '/caf%E9', '/a%', '/a#b', '*',
    'http://host/a', '/api/%61dmin']) {
    t.has(decide(`GET ${target}`), { upstream: 'legacy', why: 'ambiguous', target }, target)
  }
  t.equal(decide('GET /a?next=/../%E9\\').upstream, 'fastify', 'the query is not judged')
})

t.test('conditions', async (t) => {
  const decide = deciderFor([
    migrated('/o'),
    migrated('/o/deep'),
    migrated('/o', { name: 'header', when: { headers: { 'API-Version': '2' } } }),
    migrated('/o', { name: 'query', when: { query: { v: 'a b' } } }),
    migrated('/o', { name: 'host', when: { host: 'Beta.example' } }),
    migrated('/o', { name: 'port', when: { host: 'beta.example:81' } }),
    migrated('/o', { name: 'both', when: { headers: { 'api-version': '2' }, query: { v: 'a b' } } })
  ])
  for (const [target, headers, name] of [
    ['/o', { 'api-version': '3' }, '/o'],
    ['/o', { 'api-version': '2' }, 'header'],
    ['/o/deep', { 'api-version': '2' }, '/o/deep'],
    ['/o?v=a+b', {}, 'query'],
    ['/o?v=a+b&v=c', {}, '/o'],
    ['/o', { host: 'BETA.example:80', 'api-version': '2' }, 'host'],
    ['/o', { host: 'beta.example:81' }, 'port'],
    ['/o?v=a%20b', { host: 'beta.example', 'api-version': '2' }, 'both']
  ]) t.equal(decide(`GET ${target}`, headers).rule.name, name)
})

t.test('stripPrefix keeps the rest byte for byte', async (t) => {
  const decide = deciderFor([{ prefix: '/docs/:version', to: 'docs', stripPrefix: true }])
  t.has(decide('GET /Docs/v1/A%20b/?q=/x'), { upstream: 'docs', target: '/A%20b/?q=/x', strippedPrefix: '/Docs/v1', fallback: false })
  t.equal(decide('GET /docs/v1?q').target, '/?q')
})

t.test('bad patterns and ties are named', async (t) => {
  for (const [text, message] of [['GET users', /start with/], ['FETCH /a', /not an HTTP method/], ['/a/*', /already covers/],
    ['GET /a/*/b', /only end/], ['GET /a/:id?', /two rules/], ['GET /:id(\\d+)', /backslash/], ['GET /:name.pdf', /not supported/],
    ['/a b', /white space/], ['/a'.repeat(65), /at most 64/]]) {
    t.match(ruleProblems([migrated(text)]), [{ index: 0, message }], text)
  }
  t.match(ruleProblems([migrated('GET /A/:x/', { name: 'first' }), migrated('get /a/:y')]), [{ index: 1, key: 'route', message: /ties with `first`/ }])
})

t.test('one rule matches exactly what Express routes to it', async (t) => {
  const pattern = fc.array(fc.constantFrom('a', 'b', 'a-b', ':p'), { minLength: 1, maxLength: 3 }).map((parts) => `/${parts.join('/')}`)
  const path = fc.array(fc.constantFrom('a', 'A', 'b', 'a-b', 'a%20', ''), { minLength: 1, maxLength: 4 }).map((parts) => `/${parts.join('/')}`)
  let app
  let matches = 0
  const url = await serve(t, (req, res) => app(req, res))
  await fc.assert(fc.asyncProperty(pattern, path, fc.boolean(), async (pattern, path, isPrefix) => {
    app = express()
    app[isPrefix ? 'use' : 'get'](pattern, (req, res) => res.end())
    const routed = (await send(url, path)).status === 200
    if (routed) matches++
    return routed === (deciderFor([migrated(isPrefix ? pattern : `GET ${pattern}`)])(`GET ${path}`).upstream === 'fastify')
  }), { seed: 2, numRuns: 500 })
  t.ok(matches > 30, 'enough of the generated paths match')
})
