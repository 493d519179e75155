import { randomInt } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'

const USERS = 2000
const TIMEOUT_MS = 5000

/** Each path with its pause between requests: about 40 a second in all, and never more than one of each at a time. */
const VISITS: Array<[path: () => string, pauseMs: number]> = [
  [() => '/api/users', 45],
  [() => `/api/users/${randomInt(1, 4)}`, 140],
  [() => '/api/posts', 140],
  [() => `/api/posts/${randomInt(1, 4)}`, 300],
  [() => '/api/reports/authors.csv', 900],
  [() => '/health/liveness', 1000],
  [() => '/', 4000]
]

export async function sendTraffic (gateway: string, seconds: number, stopping: AbortSignal): Promise<void> {
  const end = performance.now() + seconds * 1000
  await Promise.all(VISITS.map(async ([path, pauseMs]) => {
    while (performance.now() < end && !stopping.aborted) {
      const headers = { 'x-demo-user': `user-${randomInt(USERS)}` }
      // A failure is for the dashboard to show.
      await fetch(gateway + path(), { headers, redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) }).then(async (response) => await response.arrayBuffer()).catch(() => {})
      await sleep(pauseMs, undefined, { ref: false })
    }
  }))
}
