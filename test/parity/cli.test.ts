import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { crossfade } from '../support/cli.js'
import { folderWith } from '../support/files.js'

const ON_EXPRESS = 'express().set(\'etag\', false).get(\'/a\', (req, res) => res.json({ a: 1 }))'
const ON_FASTIFY = 'Fastify().get(\'/a\', async () => ({ a: 1 }))'
const cwd = folderWith(t, {
  'cases.yaml': '- GET /a\n',
  'writes.yaml': '- DELETE /a\n',
  'app.cjs': `const express = require('express')\nconsole.log('starting')\nmodule.exports = ${ON_EXPRESS}`,
  'listens.cjs': `const express = require('express')\n${ON_EXPRESS}.listen(0, '127.0.0.1', () => console.log('listening'))`,
  'factory.ts': `import express from 'express'\nexport function createApp (): express.Express { return ${ON_EXPRESS} }`,
  'factory.mjs': `import Fastify from 'fastify'\nexport default async () => ${ON_FASTIFY}`,
  'listens.mjs': `import Fastify from 'fastify'\nawait ${ON_FASTIFY}.listen({ port: 0, host: '127.0.0.1' })`,
  'plugin.mts': 'export default async function (fastify: any): Promise<void> { fastify.get(\'/a\', async () => { console.log(\'asked\'); return { a: 1 } }) }',
  'exits.cjs': 'module.exports = (req, res) => process.exit(1)',
  'broken.cjs': 'throw new Error(\'DATABASE_URL is not set\')'
})
symlinkSync(fileURLToPath(new URL('../../node_modules', import.meta.url)), join(cwd, 'node_modules'), 'junction')

const parity = (legacy, fastify, ...flags) => crossfade(['parity', '--legacy', legacy, '--fastify', fastify, ...flags], { cwd })
t.jobs = 2

for (const [legacy, fastify] of [['app.cjs', 'factory.mjs'], ['factory.ts', 'plugin.mts'], ['listens.cjs', 'listens.mjs']]) {
  t.test(`${legacy} against ${fastify}: exit 0, and only JSON is printed`, async (t) => {
    const { code, stdout, stderr } = await parity(legacy, fastify, '--from', 'cases.yaml', '--no-probes', '--format', 'json')
    t.equal(code, 0, stderr)
    t.match(JSON.parse(stdout).cases, [{ method: 'GET', url: '/a', verdict: 'match' }])
  })
}

t.test('a difference is exit 1', async (t) => {
  t.match(await parity('app.cjs', 'factory.mjs', '--from', 'cases.yaml'), { code: 1, stdout: /ignoreTrailingSlash: true/ })
})

t.test('an app that dies in a request is a difference', async (t) => {
  t.match(await parity('app.cjs', 'exits.cjs', '--from', 'cases.yaml'), { code: 1, stdout: /process ended/ })
})

t.test('nothing compared is exit 2', async (t) => {
  t.match(await parity('app.cjs', 'app.cjs', '--from', 'writes.yaml'), { code: 2, stdout: /--writes[^]*Nothing was compared/ })
})

t.test('an app that cannot boot is exit 2, with its own error', async (t) => {
  t.match(await parity('broken.cjs', 'app.cjs', '--from', 'cases.yaml'), { code: 2, stdout: /^$/, stderr: /Cannot load broken.cjs.*DATABASE_URL is not set/ })
})
