import { randomBytes } from 'node:crypto'
import { readSettings } from '../store/settings.js'
import { type Child, startChild } from './children.js'
import { freePorts } from './ports.js'

const READY_TIMEOUT_MS = 10_000

export interface Running {
  gateway: string
  legacy: string
  fastify: string
  /** The lines that tell how to reach the dashboard. */
  dashboard: string
  /** Aborted when the processes are about to be stopped. */
  stopping: AbortSignal
}

interface Example {
  config: string
  fastifyModule: string
  env?: NodeJS.ProcessEnv
}

async function readyUrls (children: Child[]): Promise<string[]> {
  const urls = await Promise.all(children.map((child) => child.listening))
  for (const url of urls) {
    const response = await fetch(`${url}/health/readiness`, { signal: AbortSignal.timeout(READY_TIMEOUT_MS) })
    const text = await response.text()
    if (!response.ok) throw new Error(`${url} is not ready: ${response.status} ${text}`)
  }
  return urls
}

/** Runs the gateway and both apps until `use` resolves, a signal comes, or one of them dies. */
export async function runExample ({ config, fastifyModule, env = {} }: Example, use: (running: Running) => Promise<unknown>): Promise<void> {
  // A bad variable is reported once here, not by each app.
  readSettings()
  const ports = await freePorts(process.env)
  const givenKey = process.env.CROSSFADE_ADMIN_KEY?.trim()
  const key = givenKey || randomBytes(16).toString('hex')
  const dashboard = `  Dashboard http://127.0.0.1:${ports.ADMIN_PORT}\n  Admin key ${givenKey ? 'the one in CROSSFADE_ADMIN_KEY' : key}`
  const interrupted = new Promise<void>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve())
  })
  // A closed pipe, as after `| head`, must not skip the clean-up.
  process.stdout.on('error', () => {})
  const children = [
    startChild('gateway', 'gateway/cli/main', ['serve', '--config', config], { ...env, ...ports, CROSSFADE_ADMIN_KEY: key }),
    startChild('express', 'legacy-express/server', [], { ...env, HOST: '127.0.0.1', PORT: ports.LEGACY_PORT }),
    startChild('fastify', fastifyModule, [], { ...env, HOST: '127.0.0.1', PORT: ports.FASTIFY_PORT })
  ]
  const died = Promise.race(children.map((child) => child.ended)).then((how) => {
    throw new Error(`${how}, so the others are stopped too.`)
  })
  const stop = new AbortController()
  const used = readyUrls(children).then(async ([gateway = '', legacy = '', fastify = '']) => await use({ gateway, legacy, fastify, dashboard, stopping: stop.signal }))

  try {
    await Promise.race([interrupted, died, used])
  } finally {
    stop.abort()
    await Promise.all(children.map((child) => child.stop()))
  }
}

export function reportFailure (error: Error): void {
  console.error(error.message)
  process.exitCode = 1
}
