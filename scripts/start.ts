import { SEED_PASSWORD } from '../store/migrations.js'
import { fromRoot } from '../store/root.js'
import { readSettings } from '../store/settings.js'
import { type Child, startChild } from './children.js'
import { freePorts } from './ports.js'

const READY_TIMEOUT_MS = 10_000

const welcome = (gateway: string, legacy: string, fastify: string): string => `
Crossfade is running.

  Gateway   ${gateway}
  Express   ${legacy}
  Fastify   ${fastify}
  API docs  ${gateway}/docs

Try these, and watch the X-Crossfade-Upstream header:

  curl -i ${gateway}/api/users                 # migrated: Fastify
  curl -i ${gateway}/api/posts/1               # canary: either, by user
  curl -i ${gateway}/api/reports/authors.csv   # not ported: Express
  curl -i ${gateway}/api/auth/login -H 'content-type: application/json' -d '{"email":"author@example.com","password":"${SEED_PASSWORD}"}'

Edit crossfade.yaml to move a route. Ctrl-C stops everything.`

async function announce (children: Child[]): Promise<void> {
  const urls = await Promise.all(children.map((child) => child.listening))
  for (const url of urls) {
    const response = await fetch(`${url}/health/readiness`, { signal: AbortSignal.timeout(READY_TIMEOUT_MS) })
    const text = await response.text()
    if (!response.ok) throw new Error(`${url} is not ready: ${response.status} ${text}`)
  }
  console.log(welcome(...urls as [string, string, string]))
}

async function run (): Promise<void> {
  // A bad variable is reported once here, not by each app.
  readSettings()
  const ports = await freePorts(process.env)
  const interrupted = new Promise<void>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve())
  })
  const children = [
    startChild('gateway', 'gateway/cli/main', ['serve', '--config', fromRoot('crossfade.yaml')], ports),
    startChild('express', 'legacy-express/server', [], { HOST: '127.0.0.1', PORT: ports.LEGACY_PORT }),
    startChild('fastify', 'fastify-app/server', [], { HOST: '127.0.0.1', PORT: ports.FASTIFY_PORT })
  ]
  const died = Promise.race(children.map((child) => child.ended)).then((how) => {
    throw new Error(`${how}, so the others are stopped too.`)
  })

  try {
    await Promise.race([interrupted, died, announce(children).then(() => interrupted)])
  } finally {
    await Promise.all(children.map((child) => child.stop()))
  }
}

try {
  await run()
} catch (error) {
  console.error((error as Error).message)
  process.exitCode = 1
}
