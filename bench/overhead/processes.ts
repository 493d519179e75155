import { type ChildProcess, spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import net from 'node:net'
import { availableParallelism, tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

export interface Running { url: string, pid: number, stop: () => void }

const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url))
const PATH = `${process.env.PATH}:/usr/sbin`
const has = (command: string): boolean => spawnSync('sh', ['-c', `command -v ${command}`], { env: { PATH } }).status === 0

export const APP_MODULE = beside('app.js')
export const hasNginx = has('nginx')
/** What is measured gets core 0 to itself. The load generator and the app behind a proxy share core 1. */
export const isPinned = has('taskset') && availableParallelism() > 1

const dir = mkdtempSync(join(tmpdir(), 'crossfade-bench-'))
const children = new Set<ChildProcess>()
process.on('SIGINT', () => process.exit(130)).on('exit', () => {
  for (const child of children) child.kill('SIGKILL')
  rmSync(dir, { recursive: true, force: true })
})
if (isPinned) spawnSync('taskset', ['-apc', '1', String(process.pid)])

async function freePort (): Promise<number> {
  const server = net.createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address() as net.AddressInfo
  await once(server.close(), 'close')
  return port
}

async function start (core: number, commandFor: (port: number) => string[]): Promise<Running> {
  const port = await freePort()
  const [command, ...args] = [...isPinned ? ['taskset', '-c', String(core)] : [], ...commandFor(port)]
  const child = spawn(command!, args, { stdio: ['ignore', 'ignore', 'inherit'], env: { ...process.env, PATH, CROSSFADE_ADMIN_KEY: 'only-for-this-benchmark' } })
  children.add(child)
  for (let tries = 0; tries < 600 && child.exitCode === null; tries++) {
    const socket = net.connect(port, '127.0.0.1')
    const isUp = await once(socket, 'connect').then(() => true, () => false)
    socket.destroy()
    if (isUp) return { url: `http://127.0.0.1:${port}`, pid: child.pid!, stop: () => child.kill('SIGKILL') }
    await sleep(100)
  }
  throw new Error(`${args.join(' ')} did not start`)
}

export async function startServer (kind: 'app' | 'fastify-proxy' | 'middleware', core: number, origin = ''): Promise<Running> {
  return await start(core, (port) => [process.execPath, beside('server.js'), kind, String(port), origin])
}

/** Metrics are on, and the measured rule is a guarded canary unless `stage` says otherwise. */
export async function startCrossfade (upstream: string | { module: string }, rules: number, stage = 'canary'): Promise<Running> {
  const routes = Array.from({ length: rules }, (_, index) => index % 2 === 1
    ? { prefix: `/api/r${index}`, stage, percent: 50 }
    : { route: `GET /api/r${index}/items/:id`, stage: 'migrated' })
  return await start(0, (port) => {
    const file = join(dir, `${port}.json`)
    writeFileSync(file, JSON.stringify({ listen: { port }, admin: { port: 0 }, state: { dir: `state-${port}` }, upstreams: { legacy: upstream, fastify: upstream }, routes }))
    return [process.execPath, beside('../../gateway/cli/main.js'), 'serve', '--config', file]
  })
}

export async function startNginx (origin: string): Promise<Running> {
  return await start(0, (port) => {
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${dir}/${name};`).join(' ')
    writeFileSync(join(dir, 'nginx.conf'), `daemon off; master_process off; pid ${dir}/nginx.pid; events { worker_connections 4096; }
      http {
        access_log off; keepalive_requests 1000000; ${temporary}
        upstream app { server ${new URL(origin).host}; keepalive 128; keepalive_requests 1000000; }
        server {
          listen 127.0.0.1:${port}; client_body_buffer_size 64k;
          location / { proxy_pass http://app; proxy_http_version 1.1; proxy_set_header Connection ""; proxy_buffering off; proxy_buffer_size 64k; proxy_buffers 4 64k; }
        }
      }`)
    return ['nginx', '-e', 'stderr', '-c', join(dir, 'nginx.conf')]
  })
}

/** Microseconds on a CPU so far, in all threads, the kernel's share included. */
export function cpuTime (pid: number): number {
  return readdirSync(`/proc/${pid}/task`).reduce((total, task) => total + parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8')) / 1000, 0)
}

export function residentMegabytes (pid: number): number {
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) / 1024
}
