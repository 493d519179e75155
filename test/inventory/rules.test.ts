import fc from 'fast-check'
import t from 'tap'
import { configFromText } from '../../gateway/config/load.js'
import { ruleSchema } from '../../gateway/config/rule.js'
import { firstConfigYaml } from '../../gateway/inventory/first-config.js'
import { describePath } from '../../gateway/inventory/paths.js'
import { ruleWarnings } from '../../gateway/inventory/warnings.js'
import { folderWith } from '../support/files.js'
import { inventoryOf } from './support.js'

const legacy = inventoryOf(['GET /users', 'GET /users/:id', 'DELETE /users/:id', 'GET /pages/:slug', 'GET /range/:from-:to'], {
  unlisted: [
    { kind: 'static', path: '/', folder: folderWith(t, { 'css/a.css': '' }) }, { kind: 'static', path: '/assets' },
    { kind: 'middleware', path: '/graphql' }, { kind: 'middleware', path: '/' }
  ]
})
const fastify = inventoryOf(['GET /users', 'GET /users/:userId', 'GET /pages/about', 'GET /new'])
const verdicts = (rules, apps = {}) => ruleWarnings(rules.map((rule) => ruleSchema.parse(rule)), { legacy, fastify, ...apps })
  .map(({ kind, certain }) => certain ? kind : `${kind}?`)

t.test('rules against routes', async (t) => {
  const users = { prefix: '/users', stage: 'migrated' }
  const heldBack = { route: 'DELETE /users/:x', stage: 'legacy' }
  for (const [rules, expected] of [
    [[users], ['not-ported']],
    [[{ ...users, stage: 'shadow' }], ['not-ported']],
    [[{ ...users, stage: 'legacy', autopilot: true }], ['not-ported']],
    [[{ ...users, when: { query: { v: 2 } } }], ['not-ported']],
    [[users, heldBack], []],
    [[users, { ...heldBack, when: { host: 'a.test' } }], ['not-ported']],
    [[{ route: 'GET /users/me', stage: 'migrated' }], []],
    [[{ route: 'GET /pages/about', stage: 'migrated' }], []],
    [[{ route: 'GET /pages/terms', stage: 'migrated' }], ['not-ported']],
    [[{ route: 'GET /range/*', stage: 'migrated' }], ['not-ported']],
    [[{ prefix: '/assets', stage: 'migrated' }], ['not-ported']],
    [[{ prefix: '/graphql', stage: 'migrated' }], ['not-ported?']],
    [['/css', '/assets/img', '/graphql', '/new', '/USERS'].map((prefix) => ({ prefix, stage: 'legacy' })), []],
    [[{ prefix: '/user', stage: 'legacy' }, { route: 'PUT /users', stage: 'migrated' }], ['no-route', 'no-route']],
    [[{ prefix: '/other', to: 'docs' }], []]
  ]) t.same(verdicts(rules), expected, JSON.stringify(rules))

  t.same(verdicts([users], { fastify: { ...fastify, partial: true } }), ['not-ported?'], 'a document may be partial')
  t.same(verdicts([{ prefix: '/new', stage: 'migrated' }], { fastify: undefined }), ['no-route?'], 'Fastify may have it')
})

t.test('path syntax', async (t) => {
  for (const [path, patterns] of Object.entries({
    '/a/:id(\\d{2,3})/': ['/a/:id'], '*': ['/*'], '/{*all}': ['/', '/*'], '/a/:rest*': ['/a', '/a/*'], '/a/(.*)': ['/a/*'], '/:file.:ext': [], '/ab?c': []
  })) t.same(describePath([path]).patterns, patterns, path)
})

t.test('a first config loads and fits its app, whatever the paths hold', async (t) => {
  const piece = fc.constantFrom('/', '/', 'api', 'a', 'A', ':id', '*', '?', '#', '\n- to: x', '$', '{HOME}', '"', '\'', 'é', '%', '..', ': ', '\u2028', '(', '[', '|', '+', '^', '\\')
  const paths = fc.array(fc.array(piece, { maxLength: 5 }).map((pieces) => `/${pieces.join('')}`), { maxLength: 5 })
  await t.resolves(fc.assert(fc.asyncProperty(paths, async (paths) => {
    const inventory = inventoryOf([], { routes: paths.map((path) => ({ method: 'GET', ...describePath([path]), middleware: [] })) })
    const text = firstConfigYaml({ port: 0, upstreams: { legacy: 'http://127.0.0.1:3000' }, apps: { legacy: `/x${paths[0]}x` }, inventory })
    const { routes } = await configFromText(text, 'crossfade.yaml', {})
    return routes.every(({ stage, to }) => stage === 'legacy' && to === undefined) && ruleWarnings(routes, { legacy: inventory }).length === 0
  }), { seed: 1, numRuns: 300 }))
})
