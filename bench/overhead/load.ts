import autocannon from 'autocannon'
import { cpuTime, residentMegabytes, type Running } from './processes.js'

export interface Workload { path: string, method?: 'POST', body?: string, connections: number }

export interface Reading { cpu: number, behindCpu: number, rate: number, p99: number, memory: number }

export const WORKLOADS = {
  'small GET': { path: '/api/r7/items/42', connections: 64 },
  '10 kB POST': { path: '/api/r7/items', method: 'POST', body: JSON.stringify({ text: 'x'.repeat(10_000) }), connections: 64 },
  '1 MB download': { path: '/api/r7/file', connections: 8 }
} satisfies Record<string, Workload>

/** Each connection is another user, so that a canary really splits. `behind` is the app behind a proxy. */
export async function measure (target: Running, behind: Running, { path, connections, ...request }: Workload, seconds: number): Promise<Reading> {
  const times: number[] = []
  let users = 0
  const before = [cpuTime(target.pid), cpuTime(behind.pid)] as const
  const started = performance.now()
  const result = await autocannon({
    url: target.url + path,
    connections,
    duration: seconds,
    sampleInt: 100,
    ...request,
    setupClient (client) {
      client.setHeaders({ authorization: `Bearer user-${users++}`, ...request.body !== undefined && { 'content-type': 'application/json' } })
      client.on('response', (_status: number, _bytes: number, ms: number) => times.push(ms))
    }
  })
  if (result.errors + result.non2xx > 0) throw new Error(`${result.errors} errors and ${result.non2xx} other statuses from ${path}`)
  return {
    cpu: (cpuTime(target.pid) - before[0]) / times.length,
    behindCpu: (cpuTime(behind.pid) - before[1]) / times.length,
    rate: times.length / (performance.now() - started) * 1000,
    p99: Float64Array.from(times).sort()[Math.floor(times.length * 0.99)]!,
    memory: residentMegabytes(target.pid)
  }
}

export const quantile = (values: number[], share: number): number => values.toSorted((a, b) => a - b)[Math.floor(values.length * share)]!
export const median = (values: number[]): number => quantile(values, 0.5)
