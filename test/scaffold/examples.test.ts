import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { loadSpec, operationsOf } from '../../gateway/openapi/load.js'
import { sampleOf } from '../../gateway/openapi/sample.js'
import { boot, compile, project, scaffoldSpec } from './support.js'

const ROOT = 'node_modules/@readme/oas-examples'
const SUBSET = /2.0.json.petstore\.|discriminators|circular-request|3.1.json.schema-types/
const all = ['2.0', '3.0', '3.1'].flatMap((version) => readdirSync(join(ROOT, version, 'json')).filter((name) => name.endsWith('.json')).map((name) => join(ROOT, version, 'json', name)))
const files = process.env.ALL_EXAMPLES ? all : all.filter((file) => SUBSET.test(file))
// The sampler cannot make a valid body for these: an endless schema, a contradictory one, hard patterns, and a malformed example.
const BAD_SAMPLES = /circular-request-bodies.json \/direct |additional-properties.json |(readme|validation-local).json .*must match pattern|train-travel.json .*trip_id/
const dir = project(t)
t.setTimeout(600_000)

for (const [index, file] of files.entries()) {
  t.test(file, async (t) => {
    const out = join(dir, `api${index}`)
    const { refused } = await scaffoldSpec(file, out)
    for (const reason of refused) t.match(reason, /an earlier route matches the same requests/, reason)
    const app = await boot(t, out)
    const spec = await loadSpec(file)
    for (const { method, basePath, path, parameters, definition } of operationsOf(spec)) {
      const valueOf = ({ schema }) => String(sampleOf(schema, spec) ?? '') || 'x'
      const required = (place) => Object.fromEntries(parameters.filter((item) => item.in === place && item.required).map((item) => [item.name, valueOf(item)]))
      const url = basePath + path.replace(/\{(.*?)\}/g, (_, name) => encodeURIComponent(valueOf(parameters.find((item) => item.name === name) ?? {})))
      const [type, media] = Object.entries(definition.requestBody?.content ?? {})[0] ?? []
      const sample = type && sampleOf(media.schema, spec)
      const payload = type?.includes('urlencoded') ? String(new URLSearchParams(sample)) : type && JSON.stringify(sample ?? {})
      const headers = { ...required('header'), ...type && { 'content-type': type.replace('*/*', 'application/json') } }
      const response = await app.inject({ method, url, query: required('query'), headers, payload })
      t.equal(response.statusCode, BAD_SAMPLES.test(`${file} ${path} ${response.body}`) ? 400 : 501, `${method} ${path}`, { body: response.body, payload })
    }
  })
}

t.test('every scaffold compiles', async (t) => t.equal(await compile(dir), ''))
