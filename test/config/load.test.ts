/* eslint-disable no-template-curly-in-string */
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import t from 'tap'
import { configFromText, loadConfig } from '../../gateway/config/load.js'
import { editorSchema, referenceTable } from '../../gateway/config/reference.js'
import { folderWith } from '../support/files.js'

const APPS = 'upstreams:\n  legacy: http://127.0.0.1:3000\n  fastify: http://127.0.0.1:3001\n'
const load = (text, env = {}) => configFromText(text, '/app/c.yaml', env)
const errorOf = (text, env) => load(text, env).then(() => 'no error', (error) => error.message)

t.test('defaults, durations, paths and conditions', async (t) => {
  t.has(await load(`${APPS}timeouts: { idle: 1.5s, drain: 20 }\nroutes:\n  - { prefix: /a, stage: shadow, when: { headers: { V: 2.0 } } }`), {
    listen: { host: '127.0.0.1', port: 8080 },
    upstreams: { legacy: { urls: ['http://127.0.0.1:3000'], preserveHost: true } },
    timeouts: { connect: 5000, idle: 1500, drain: 20 },
    state: { dir: '/app/.crossfade' },
    routes: [{ name: '/a', fallback: true, when: { headers: { v: '2.0' } } }]
  })
  t.strictSame((await load(`${APPS}routes:\n`)).routes, [])
})

t.test('an error gives the place, the key and the fix', async (t) => {
  const rule = (text) => `${APPS}routes:\n  - prefix: /a\n    ${text}\n`
  for (const [text, expected] of [
    [rule('stge: legacy'), '/app/c.yaml:6:5: routes[0].stge: is not a known key. Did you mean `stage`?'],
    [rule('stage: migrate'), ':6:5: routes[0].stage: is not a known value. Did you mean `migrated`?'],
    [rule('stage: canary'), 'Add `percent: 10`'],
    [rule('stage: canary\n    percent: 101'), ':7:5: routes[0].percent: must be at most 100'],
    [rule('to: fastfy'), 'Did you mean `fastify`?'],
    [rule('stage: legacy\n  - { prefix: /A/, stage: legacy }'), ':7:7: routes[1].prefix: this rule ties with `/a`'],
    [rule('stage: legacy\n  - { prefix: /b, name: /a, stage: legacy }'), 'its own `name`'],
    [rule('stage: legacy\n    stage: canary'), ':7:5: Map keys must be unique'],
    ['upstreams: { legacy: "http://a" }\nroutes: [{ prefix: /, stage: migrated }]', 'Add `upstreams.fastify`'],
    ['upstreams: { legacy: "localhost:3000" }', 'upstreams.legacy: must be a URL that starts with http://'],
    ['upstreams: { legacy: { url: "http://a", htp2: true } }', 'upstreams.legacy.htp2: is not a known key. Did you mean `http2`?'],
    ['upstreams: { legacy: { url: "https://a", ca: no.pem } }', 'upstreams.legacy.ca: cannot be used. Cannot read'],
    [`${APPS}trustProxy: true`, 'would let any client claim any address'],
    [`${APPS}timeouts: { idle: soon }`, 'must be a duration'],
    [`${APPS}---\nroutes: []`, 'a second YAML document'],
    [`a: ${'['.repeat(100_000)}`, 'nested more than 200'],
    ['', 'upstreams: is missing'],
    [`${APPS}listen: { port: \${PORT} }`, ':4:17: the environment variable PORT is not set']
  ]) t.match(await errorOf(text), expected)
})

t.test('an error never repeats a secret', async (t) => {
  for (const text of ['upstreams: { legacy: "http://u:hush@a" }', `${APPS}debug: { forceSecret: hush }`, `${APPS}workers: \${S}`, `${APPS}debug: hush: x`]) {
    t.notMatch(await errorOf(text, { S: 'hush' }), /hush|no error/)
  }
})

t.test('the environment', async (t) => {
  const text = '# ${UNSET}\nupstreams: { legacy: { url: "http://${HOST:-a}:${PORT}", http2: ${H2} } }\nlisten: { port: ${PORT} }\ndebug:\n  forceSecret: ${S}$${x}'
  t.has(await load(text, { PORT: '81', H2: 'true', S: '1234567890123456' }), {
    upstreams: { legacy: { urls: ['http://a:81'], http2: true } }, listen: { port: 81 }, debug: { forceSecret: '1234567890123456${x}' }
  })
  await t.resolves(fc.assert(fc.asyncProperty(fc.string({ unit: 'binary-ascii', minLength: 16 }), async (S) =>
    (await load(`${APPS}debug: { forceSecret: \${S} }`, { S })).debug.forceSecret === S), { seed: 1 }), 'a value is never read as YAML')
})

t.test('a file reads the same however it was saved', async (t) => {
  const text = `${APPS}routes:\n\n  - { prefix: /café, stage: migrated }\n`
  const dir = folderWith(t, {
    bom: `\uFEFF${text}`,
    crlf: text.replaceAll('\n', '\r\n'),
    utf16: Buffer.from(`\uFEFF${text}`, 'utf16le'),
    bigEndian: Buffer.from(text, 'utf16le').swap16(),
    json: JSON.stringify({ upstreams: { legacy: 'http://a', fastify: 'http://b' }, routes: [{ prefix: '/café', stage: 'migrated' }] }, null, '\t'),
    latin1: Buffer.from(text, 'latin1'),
    huge: '#'.repeat(5 << 20)
  })
  for (const name of ['bom', 'crlf', 'utf16', 'bigEndian', 'json']) t.equal((await loadConfig(join(dir, name))).routes[0].name, '/café', name)
  await t.rejects(loadConfig(join(dir, 'latin1')), /latin1:6: this line is not valid UTF-8/)
  await t.rejects(loadConfig(join(dir, 'huge')), /limit of 4 MiB/)
})

t.test('the generated files are current (npm run generate)', async (t) => {
  t.strictSame(JSON.parse(readFileSync('gateway/config/crossfade.schema.json', 'utf8')), JSON.parse(JSON.stringify(editorSchema())))
  t.ok(readFileSync('docs/config.md', 'utf8').includes(`${referenceTable()}\n`))
})
