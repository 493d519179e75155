// Seeded rollouts against the guard's judge. Run it to print the table in docs/rollouts.md.
import { fileURLToPath } from 'node:url'
import { Judge } from '../gateway/rollout/judge/judge.js'
import type { Seen } from '../gateway/rollout/judge/watch.js'

const TOLERANCE = { latencyRatio: 1.25, latencySlack: 5 }
const CANARY = 0.1
const USERS = 2000

interface Request extends Seen { route: string }

export interface Scenario {
  /** Canary requests after which a rollout that is still standing ends. */
  length: number
  /** Canary requests before the fault begins. They are not counted. */
  after?: number
  /** Changes a healthy request: 0.1% 500s, 3% 404s, and log-normal latency with a median of 40 ms. */
  shape: (request: Request, random: () => number, served: number) => void
}

const onFastify = (change: Scenario['shape']): Scenario['shape'] => (request, random, served) => {
  if (request.side === 'fastify') change(request, random, served)
}

const noisyClient = (side: Seen['side'], share: number, change: Partial<Seen>): Scenario['shape'] => (request, random) => {
  if (random() < share) Object.assign(request, { side, client: -1, ...change })
}

export const SCENARIOS = {
  'equal apps': { length: 2000, shape: () => {} },
  'equal apps, 20 routes, 5% errors': { length: 2000, shape: (r, random) => Object.assign(r, { route: `GET /${Math.floor(random() * 20)}` }, random() < 0.05 && { status: 500 }) },
  'an outage hits both apps': { length: 1000, shape: (r, random, served) => served % 400 > 200 && Object.assign(r, random() < 0.7 ? { status: 500 } : { ms: r.ms * 10 }) },
  'one client on the canary gets only 500s': { length: 2000, shape: noisyClient('fastify', 0.2, { status: 500 }) },
  'one client on the canary gets slow 404s': { length: 2000, shape: noisyClient('fastify', 0.05, { status: 404, ms: 900 }) },
  'a health check is most of Express\'s traffic': { length: 500, shape: noisyClient('legacy', 0.8, { status: 200, ms: 1 }) },
  'every request gets 500': { length: 20, shape: onFastify((r) => { r.status = 500 }) },
  'every request gets 415': { length: 20, shape: onFastify((r) => { r.status = 415 }) },
  'every request gets 500, after 2,000 good ones': { length: 20, after: 2000, shape: onFastify((r) => { r.status = 500 }) },
  'one route in 50 gets only 404s': {
    length: 2000,
    shape (r, random) {
      r.route = `GET /${Math.floor(random() * 50)}`
      if (r.side === 'fastify' && r.route === 'GET /0') r.status = 404
    }
  },
  '5% errors against 0.1%': { length: 400, shape: onFastify((r, random) => { if (random() < 0.049) r.status = 500 }) },
  'doubled latency': { length: 500, shape: onFastify((r) => { r.ms *= 2 }) }
} satisfies Record<string, Scenario>

/** Mulberry32. */
function seeded (seed: number): () => number {
  return () => {
    let t = seed = (seed + 0x6d2b79f5) | 0
    t = Math.imul(t ^ (t >>> 15), t | 1)
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61)
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32
  }
}

/** How many canary requests one rollout took to be stopped, or Infinity. */
function rollOut ({ length, after = 0, shape }: Scenario, random: () => number): number {
  const judge = new Judge()
  for (let served = -after; served < length;) {
    const client = Math.floor(random() * USERS)
    const luck = random()
    const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random())
    const request: Request = {
      side: client < USERS * CANARY ? 'fastify' : 'legacy',
      client,
      status: luck < 0.001 ? 500 : luck < 0.031 ? 404 : 200,
      failed: false,
      ms: 40 * Math.exp(0.6 * normal),
      route: 'GET /'
    }
    if (served >= 0) shape(request, random, served)
    if (request.side === 'fastify') served++
    if (judge.observe(request, 'reads', request.route, 'split', TOLERANCE) !== undefined) return served
  }
  return Infinity
}

/** The canary requests that each stopped rollout took, in rising order. */
export function simulate (scenario: Scenario, rollouts: number): number[] {
  const random = seeded(2026)
  return Array.from({ length: rollouts }, () => rollOut(scenario, random)).filter(Number.isFinite).sort((a, b) => a - b)
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  console.log('| Scenario | Canary requests | Rolled back, of 1,000 | Median | Slowest |\n|---|---|---|---|---|')
  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    const stopped = simulate(scenario, 1000)
    console.log(`| ${name} | ${scenario.length} | ${stopped.length} | ${stopped[stopped.length >> 1] ?? ''} | ${stopped.at(-1) ?? ''} |`)
  }
}
