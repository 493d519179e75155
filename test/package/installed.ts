// Needs the npm registry and git, so `.ci/run` runs it and `npm test` does not. The git install is of the last commit.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import t from 'tap'
import { folderWith } from '../support/files.js'
import { send } from '../support/servers.js'

t.setTimeout(1_200_000)

const KEY = 'a-key-for-the-package-test'
const env = { ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(_?TAP|NODE_OPTIONS$|npm_(?!config))/.test(name))), CROSSFADE_ADMIN_KEY: KEY }
const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout

const SOURCES = {
  async 'npm pack' (t) {
    const dir = folderWith(t)
    await run('.', 'npm', 'pack', '--pack-destination', dir)
    return join(dir, readdirSync(dir)[0])
  },
  'a git URL': async () => `git+${pathToFileURL('.').href}`
}

for (const [name, source] of Object.entries(SOURCES)) {
  t.test(`installed from ${name}`, { timeout: 600_000 }, async (t) => {
    const cwd = folderWith(t, {
      'package.json': { private: true, type: 'module' },
      'crossfade.json': {
        listen: { port: 0 },
        admin: { port: 0 },
        workers: 2,
        upstreams: { legacy: { module: './legacy.cjs' }, fastify: { module: './port.ts' } },
        routes: [{ prefix: '/hello', stage: 'migrated' }]
      }
    })
    cpSync('test/package/consumer', cwd, { recursive: true })
    const install = (...packages) => run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages)
    await install(await source(t))

    const installed = join(cwd, 'node_modules/crossfade-gateway')
    t.strictSame(readdirSync(join(installed, 'dist')), ['gateway'])
    t.strictSame(readdirSync(installed).filter((entry) => entry !== 'node_modules').sort(), ['LICENSE', 'README.md', 'dist', 'gateway', 'package.json'])
    t.strictSame(['express', 'libsql', 'pg', 'multer', '@fastify/swagger', 'tap'].filter((module) => existsSync(join(cwd, 'node_modules', module))), [])
    await install('express@4', 'fastify@5', 'typescript@5', '@types/node@20')

    const bin = join(cwd, 'node_modules/.bin/crossfade')
    const json = async (...args) => JSON.parse(await run(cwd, bin, ...args, '--format', 'json'))
    t.match(await json('routes'), { routes: [{ method: 'GET', path: '/hello/:name', legacy: true, fastify: true }] })
    t.match(await json('parity'), { ok: true, cases: [{ verdict: 'match' }] })
    t.match(await run(cwd, bin, 'bench', '--path', '/hello/you', '--duration', '1s', '--warmup', '1s', '--rounds', '2', '--format', 'html'), /<svg/)

    const gateway = spawn(bin, ['serve'], { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] })
    t.teardown(() => gateway.kill('SIGKILL'))
    let listening
    for await (const line of createInterface({ input: gateway.stdout })) if ((listening = JSON.parse(line)).msg === 'listening') break
    t.equal((await send(listening.url, '/hello/you')).text, '{"hello":"you"}')
    t.match(await send(listening.adminUrl, '/', { headers: { 'x-api-key': KEY } }), { status: 200, text: /\/hello/ })
    gateway.kill('SIGTERM')
    t.equal((await once(gateway, 'exit'))[0], 0)

    await run(cwd, join(cwd, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', '--target', 'es2022', '--types', 'node', 'library.ts')
    t.equal(await run(cwd, process.execPath, 'library.js'), 'true\n')
  })
}
