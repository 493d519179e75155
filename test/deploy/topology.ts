import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { delimiter, dirname, isAbsolute, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { folderWith } from '../support/files.js'
import { startPostgres } from '../support/postgres.js'
import { deadUrl } from '../support/servers.js'
import { findTool } from '../support/tools.js'
import { buildStages } from './images.js'

export const TOOLS = ['nginx', 'redis-server', 'redis-cli', 'initdb', 'postgres', 'pg_isready', 'curl']

const CONTAINER_PATH = /(?<=^| )\/(?:etc\/crossfade|var\/lib\/crossfade|data|tmp)\b/gm

export async function eventually (what, check) {
  for (let attempt = 0; attempt < 300; attempt++) {
    if (await check()) return
    await sleep(200)
  }
  throw new Error(`never true: ${what}`)
}

/** A free loopback port for each `service:port`. Postgres is started here, since its image's entrypoint is not at hand. */
async function assignPorts (t, services) {
  const ports = {}
  for (const [name, { expose = [] }] of Object.entries(services)) {
    for (const port of expose) ports[`${name}:${port}`] = new URL(name === 'postgres' ? (await startPostgres(t)).url : await deadUrl()).port
  }
  return ports
}

/** Runs Compose's services as plain processes. Only their addresses, ports and paths are changed. */
export async function startTopology (t, services) {
  const root = folderWith(t)
  const base = { PATH: [dirname(process.execPath), process.env.PATH, ...TOOLS.map((tool) => dirname(findTool(tool)))].join(delimiter), HOME: root, npm_config_update_notifier: 'false' }
  const stages = buildStages(join(root, 'images'), base)
  const ports = await assignPorts(t, services)

  const localise = (name, text) => text
    .replaceAll('0.0.0.0:8000', `127.0.0.1:${ports['nginx:8000']}`)
    .replace(/([\w-]+:)?\b(\d{4})\b/g, (whole, host = '', port) => {
      if (whole in ports) return `127.0.0.1:${ports[whole]}`
      return host + (ports[`${name}:${port}`] ?? port)
    })
    .replace(/0\.0\.0\.0|172\.28\.[\d./]+/g, '127.0.0.1')
    .replace(CONTAINER_PATH, (path) => join(root, name, path))

  function mount (name, volume) {
    const [source, target] = volume.split(':')
    const place = join(root, name, target)
    const folder = isAbsolute(source) ? place : join(root, 'volumes', source)
    for (const dir of [folder, dirname(place)]) mkdirSync(dir, { recursive: true })
    if (!isAbsolute(source)) return symlinkSync(folder, place)
    for (const file of readdirSync(source)) writeFileSync(join(place, file), localise(name, readFileSync(join(source, file), 'utf8')))
  }

  /** As `docker compose exec`. */
  function exec (name, words, stdio = 'ignore') {
    const stage = stages[services[name].build?.target]
    const given = Object.entries({ ...stage?.env, ...services[name].environment }).map(([key, value]) => [key, localise(name, value)])
    const [program, ...args] = words.map((word) => localise(name, word).replaceAll('$$', '$'))
    const child = spawn(program, args, { cwd: stage?.cwd ?? root, env: { ...base, ...Object.fromEntries(given) }, stdio })
    return Object.assign(once(child, 'exit').then(([code]) => code), { child })
  }

  function run (name) {
    const { build, entrypoint, command } = services[name]
    const stage = stages[build?.target]
    const words = typeof command === 'string' ? command.split(' ') : command
    const running = exec(name, [...entrypoint ?? stage?.entrypoint ?? [], ...words ?? stage?.cmd ?? []], ['ignore', 'ignore', 'inherit'])
    t.teardown(async () => {
      running.child.kill('SIGTERM')
      await running
    })
    return running
  }

  async function isHealthy (name) {
    const [kind, ...words] = services[name].healthcheck.test
    return await exec(name, kind === 'CMD' ? words : ['sh', '-c', ...words]) === 0
  }

  const processes = {}
  const starting = {}
  async function start (name) {
    const { depends_on: needed = {}, volumes = [], healthcheck } = services[name]
    await Promise.all(Object.keys(needed).map(up))
    mkdirSync(join(root, name, 'tmp'), { recursive: true })
    for (const volume of volumes) mount(name, volume)
    if (name !== 'postgres') processes[name] = run(name)
    if (healthcheck === undefined) {
      if (await processes[name] !== 0) throw new Error(`${name} failed`)
      return
    }
    await eventually(`${name} is healthy`, async () => {
      if (typeof processes[name]?.child.exitCode === 'number') throw new Error(`${name} stopped`)
      return await isHealthy(name)
    })
  }
  const up = (name) => (starting[name] ??= start(name))
  await Promise.all(Object.keys(services).map(up))
  return { stages, processes, exec, run, isHealthy, urlOf: (address) => `http://127.0.0.1:${ports[address]}` }
}
