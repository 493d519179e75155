import express from 'express'
import fc from 'fast-check'
import { XMLParser, XMLValidator } from 'fast-xml-parser'
import { marked } from 'marked'
import t from 'tap'
import { checkParity } from '../../gateway/parity/index.js'
import { asJunit } from '../../gateway/parity/report/junit.js'
import { asMarkdown } from '../../gateway/parity/report/markdown.js'
import { asText } from '../../gateway/parity/report/text.js'

const FORMATS = [asText, asJunit, asMarkdown, JSON.stringify]
const sending = (make) => express().use(express.json(), express.urlencoded({ extended: true }), express.text({ type: '*/xml' }), (req, res) => make(req, res))
const holds = (t, numRuns, ...args) => t.resolves(fc.assert(fc.asyncProperty(...args), { seed: 3, numRuns }))

/** Each way to carry a secret, and how an app reads it. */
const CARRIERS = {
  header: [(secret) => ({ headers: { 'x-api-key': secret } }), (req) => req.get('x-api-key')],
  bearer: [(secret) => ({ headers: { authorization: `Bearer ${secret}` } }), (req) => req.get('authorization')?.slice(7)],
  basic: [(secret) => ({ headers: { authorization: `Basic ${btoa(`ada:${secret}`)}` } }), (req) => atob(req.get('authorization').slice(6))],
  cookie: [(secret) => ({ headers: { cookie: `a=1; b=${encodeURIComponent(secret)}` } }), (req) => decodeURIComponent(req.get('cookie').slice(7))],
  query: [(secret) => ({ request: `POST /a?access_token=${encodeURIComponent(secret)}` }), (req) => req.query.access_token],
  json: [(password) => ({ json: { user: { password } } }), (req) => req.body.user.password],
  'a JSON list': [(secret) => ({ json: { tokens: [secret] } }), (req) => req.body.tokens[0]],
  form: [(password) => ({ form: { password } }), (req) => req.body.password],
  xml: [(secret) => ({ headers: { 'content-type': 'text/xml' }, body: `<password>${secret.replaceAll('<', '&lt;')}</password>` }), (req) => req.body],
  'a configured name': [(pin) => ({ json: { pin } }), (req) => req.body.pin]
}
const ECHOES = [
  (res, said) => res.json({ said }),
  (res, said) => res.json({ [said]: 1 }),
  (res, said) => res.send(`You said ${said}`),
  (res, said) => res.set('x-said', said).json({}),
  (res, said) => res.redirect(`/next?said=${encodeURIComponent(said)}`),
  (res, said) => res.cookie('said', said).json({})
]
const secret = fc.string({ unit: fc.constantFrom(...'a1 "\'\\&=+/%<;,$'), maxLength: 4 }).map((middle) => `QQQ${middle}ZZZ`)

for (const [name, [carry, read]] of Object.entries(CARRIERS)) {
  t.test(`a secret in ${name} is in no format, however it is echoed`, (t) => holds(t, 30, secret, fc.constantFrom(...ECHOES), async (value, echo) => {
    const legacy = sending((req, res) => echo(res, read(req)))
    const fastify = sending((req, res) => res.json({ other: true }))
    const report = await checkParity({ legacy, fastify, cases: [{ request: 'POST /a', ...carry(value) }], writes: true, probes: false, mask: ['pin'] })
    const shown = FORMATS.map((format) => format(report)).join('\n')
    if (report.ok || /QQQ|ZZZ/.test(shown)) throw new Error(asText(report))
  }))
}

t.test('secrets that only a response holds are masked by name', async (t) => {
  const legacy = sending((req, res) => res.cookie('sid', 'QQQ-1').set('x-csrf-token', 'QQQ-2').json({ user: { apiKey: 'QQQ 3' }, dsn: 'pg://u:QQQ4@db/x' }))
  const report = await checkParity({ legacy, fastify: sending((req, res) => res.json({})), cases: ['GET /a'] })
  t.ok(report.summary.differed > 0)
  for (const format of FORMATS) t.notMatch(format(report), 'QQQ')
})

const hostile = fc.string({ unit: fc.constantFrom(...'a `|*_<>&"\'\\\n\r\x1b\x07\x9b\u202e', '<img src=x>', '[a](b)', ']]>', '```', '\n# ', '\ud800'), minLength: 1 })

t.test('text from traffic stays text in every format', (t) => holds(t, 100, hostile, async (text) => {
  const report = await checkParity({
    legacy: sending((req, res) => res.json({ [text]: text, kept: text })),
    fastify: sending((req, res) => res.json({ kept: 1 })),
    cases: [{ request: 'POST /a', body: text }, 'GET /b'],
    accept: [{ cause: 'type-changed', reason: `x${text}` }],
    writes: true,
    probes: false
  })
  const [terminal, junit, markdown] = FORMATS.map((format) => format(report))
  // eslint-disable-next-line no-control-regex
  if (/[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]/.test(terminal + junit + markdown)) throw new Error('a control character got through')
  if (XMLValidator.validate(junit) !== true || new XMLParser().parse(junit).testsuites.testsuite.testcase.length !== 2) throw new Error(junit)
  const html = marked.parse(markdown)
  if (/<(img|a|em)\b/.test(html) || html.match(/<h\d/g).length !== report.findings.length + 1 || html.match(/<td>/g).length !== report.findings.length * 4) throw new Error(markdown)
}))

t.test('what is accepted never counts as matched, and covers nothing else', (t) => {
  const fields = fc.subarray(['a', 'ab', 'b', 'c'])
  return holds(t, 40, fields, fields, async (changed, accepted) => {
    const app = (value) => sending((req, res) => res.json(Object.fromEntries(changed.map((name) => [name, value]))))
    const accept = accepted.map((name) => ({ where: `$.${name}`, reason: 'agreed' }))
    const report = await checkParity({ legacy: app(true), fastify: app(null), cases: ['GET /a'], probes: false, accept })
    const isCovered = changed.every((name) => accepted.includes(name))
    const isAccepted = isCovered && changed.length > 0
    const { ok, summary } = report
    return ok === isCovered && summary.matched === Number(changed.length === 0) && summary.accepted === Number(isAccepted) && asJunit(report).includes('<skipped') === isAccepted
  })
})
