import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fromRoot } from '../../store/root.js'
import { reportFailure, runExample, type Running } from '../example.js'
import { sendTraffic } from './traffic.js'

const MAX_SECONDS = 3600

const welcome = ({ gateway, dashboard }: Running, seconds: number): string => `
The demo is running, with sample traffic to ${gateway}.

${dashboard}

Log in, and within a minute see autopilot

  promote  GET /api/users       from shadow to migrated
  catch    GET /api/posts/:id   whose port is faulty on purpose: open its differences

It stops after ${seconds} seconds, or on Ctrl-C, and keeps nothing.`

async function demo (): Promise<void> {
  const seconds = Number(process.env.DEMO_SECONDS || 600)
  if (!(seconds > 0 && seconds <= MAX_SECONDS)) throw new Error(`DEMO_SECONDS must be a number from 1 to ${MAX_SECONDS}, not "${process.env.DEMO_SECONDS}".`)
  const folder = await mkdtemp(join(tmpdir(), 'crossfade-demo-'))
  const env = { DEMO_STATE: join(folder, 'state'), SQLITE_FILE: join(folder, 'demo.db'), DATABASE_URL: undefined, SEED: 'true', RATE_LIMIT_MAX: '0' }
  try {
    await runExample({ config: fromRoot('scripts/demo/crossfade.yaml'), fastifyModule: 'scripts/demo/faulty-port', env }, async (running) => {
      console.log(welcome(running, seconds))
      await sendTraffic(running.gateway, seconds, running.stopping)
      console.log('The demo is over.')
    })
  } finally {
    await rm(folder, { recursive: true, force: true })
  }
}

await demo().catch(reportFailure)
