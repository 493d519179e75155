import { once } from 'node:events'
import { mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { extname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { ConfigInput } from '../../gateway/config/schema.js'
import { Child } from './child.js'

export type AppName = 'express' | 'fastify'
export type Settings = Partial<ConfigInput>
export interface Server { child: Child, url: string }
export interface Gateway extends Server { adminUrl: string, stateDir: string, configure: (settings: Settings) => void }

const ADMIN_KEY = crypto.randomUUID()
const script = (path: string): string[] => ['--import', import.meta.resolve('tsx'), fileURLToPath(new URL(path + extname(import.meta.url), import.meta.url))]

/** The load has a path for each stage. */
export const STAGES = ['legacy', 'shadow', 'canary', 'migrated'] as const

/** The processes and files of one drill, all on loopback. */
export class Rig {
  readonly apps = {} as Record<AppName, Server>
  readonly gateways: Gateway[] = []
  redis: Server | undefined
  readonly #dir = mkdtempSync(join(tmpdir(), 'crossfade-drill-'))
  readonly #children: Child[] = []

  /** An app that ran before gets its port and its journal back. */
  async startApp (name: AppName): Promise<void> {
    const child = this.#spawn(process.execPath, [...script('app'), name, `${name}.journal`, portOf(this.apps[name]) ?? '0'])
    this.apps[name] = { child, url: String((await child.logged('listening')).url) }
  }

  async startRedis (): Promise<void> {
    const port = portOf(this.redis) ?? await freePort()
    const child = this.#spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''])
    await child.logged('Ready to accept connections')
    this.redis = { child, url: `redis://127.0.0.1:${port}` }
  }

  async startGateway (name: string, initial: Settings): Promise<void> {
    const file = join(this.#dir, `${name}.json`)
    const stateDir = join(this.#dir, `${name}-state`)
    const configure = (settings: Settings): void => {
      writeFileSync(`${file}.next`, JSON.stringify({
        listen: { port: 0 },
        admin: { port: 0 },
        state: { dir: stateDir, redis: this.redis?.url },
        upstreams: { legacy: this.apps.express.url, fastify: this.apps.fastify.url },
        routes: STAGES.map((stage) => ({ prefix: `/${stage}`, stage, percent: stage === 'canary' ? 50 : undefined })),
        debug: { upstreamHeader: true },
        ...initial,
        ...settings
      }))
      renameSync(`${file}.next`, file)
    }
    configure({})
    const child = this.#spawn(process.execPath, [...script('../../gateway/cli/main'), 'serve', '--config', file], { CROSSFADE_ADMIN_KEY: ADMIN_KEY })
    const { url, adminUrl } = await child.logged('listening')
    this.gateways.push({ child, url: String(url), adminUrl: String(adminUrl), stateDir, configure })
  }

  /** The numbers of the writes that an app has run, in order. */
  journal (name: AppName): number[] {
    return readFileSync(join(this.#dir, `${name}.journal`), 'utf8').split('\n').filter((line) => line !== '').map(Number)
  }

  async close (): Promise<void> {
    await Promise.all(this.#children.map(async (child) => await child.stop()))
    rmSync(this.#dir, { recursive: true, force: true, maxRetries: 3 })
  }

  #spawn (command: string, args: string[], env?: NodeJS.ProcessEnv): Child {
    const child = new Child(command, args, this.#dir, env)
    this.#children.push(child)
    return child
  }
}

/** Rolls `/migrated` back through the admin API, and checks that traffic follows. */
export async function rollBack ({ url, adminUrl }: Gateway): Promise<void> {
  const signal = AbortSignal.timeout(20_000)
  const reply = await fetch(`${adminUrl}/api/rules/%2Fmigrated/rollback`, { method: 'POST', headers: { 'x-api-key': ADMIN_KEY }, signal })
  if (!reply.ok) throw new Error(`a rollback was refused: ${await reply.text()}`)
  const { headers } = await fetch(`${url}/migrated/0`, { method: 'HEAD', signal })
  if (headers.get('x-crossfade-upstream') !== 'legacy') throw new Error('traffic did not follow a rollback')
}

const portOf = (server: Server | undefined): string | undefined => server && new URL(server.url).port

async function freePort (): Promise<string> {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  return String(port)
}
