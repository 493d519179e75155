// The cost of the gateway against other proxies, in one run. Flags: --rounds N, --seconds N, --only PATTERN.
import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { measure, median, quantile, type Reading, type Workload, WORKLOADS } from './load.js'
import { APP_MODULE, hasNginx, isPinned, type Running, startCrossfade, startNginx, startServer } from './processes.js'
import { idleStreams, largeTransfers } from './scale.js'

if (process.platform !== 'linux') throw new Error('This benchmark reads CPU time from /proc, so it needs Linux.')

const { values } = parseArgs({ options: { rounds: { type: 'string', default: '21' }, seconds: { type: 'string', default: '0.5' }, only: { type: 'string', default: '' } } })
const [rounds, seconds] = [Number(values.rounds), Number(values.seconds)]
const WARM_UP_SECONDS = 4
const app = await startServer('app', 1)

/** The first is what the others are held against. */
type Field = Record<string, () => Promise<Running>>

const crossfade = async (): Promise<Running> => await startCrossfade(app.url, 200)
const nginx: Field = hasNginx ? { nginx: async () => await startNginx(app.url) } : {}
const PROXIES: Field = {
  '@fastify/http-proxy': async () => await startServer('fastify-proxy', 0, app.url),
  Crossfade: crossfade,
  'http-proxy-middleware': async () => await startServer('middleware', 0, app.url),
  ...nginx
}
const HOSTS: Field = {
  'the app alone': async () => await startServer('app', 0),
  'Crossfade, in process': async () => await startCrossfade({ module: APP_MODULE }, 200),
  ...nginx
}

/** With `withApp`, the CPU of the app behind a proxy is counted too. */
async function contest (title: string, field: Field, workload: Workload, withApp = false): Promise<void> {
  if (!new RegExp(values.only, 'i').test(title)) return
  const entrants = await Promise.all(Object.entries(field).map(async ([name, start]) => ({ name, running: await start(), readings: [] as Reading[] })))
  for (const { running } of entrants) await measure(running, app, workload, WARM_UP_SECONDS)
  for (let round = 0; round < rounds; round++) {
    for (const { running, readings } of round % 2 === 0 ? entrants : entrants.toReversed()) {
      const reading = await measure(running, app, workload, seconds)
      readings.push({ ...reading, cpu: reading.cpu + (withApp ? reading.behindCpu : 0) })
    }
  }
  console.log(`\n${title}\n\n| | CPU µs | Ratio (middle half) | Requests/s | p99 ms | Memory MB |\n|---|---|---|---|---|---|`)
  for (const { name, running, readings } of entrants) {
    const of = (key: keyof Reading, digits = 0): string => median(readings.map((reading) => reading[key])).toFixed(digits)
    const ratios = readings.map(({ cpu }, round) => cpu / entrants[0]!.readings[round]!.cpu)
    const range = [0.25, 0.75].map((share) => quantile(ratios, share).toFixed(2)).join('–')
    console.log(`| ${name} | ${of('cpu')} | ${median(ratios).toFixed(2)} (${range}) | ${of('rate')} | ${of('p99', 1)} | ${of('memory')} |`)
    running.stop()
  }
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, ${isPinned ? 'pinned' : 'not pinned'}; medians of ${rounds} rounds of ${seconds} s.`)
const small = WORKLOADS['small GET']
for (const [name, workload] of Object.entries(WORKLOADS)) await contest(`One hop, ${name}`, PROXIES, workload)
await contest('In process, with the app\'s own CPU', HOSTS, small, true)
// With few requests in a turn of the event loop, there is nothing to handle together.
await contest('Two connections, one hop', PROXIES, { ...small, connections: 2 })
await contest('Two connections, in process', HOSTS, { ...small, connections: 2 }, true)
await contest('Rules and shadowing', {
  '10 rules': async () => await startCrossfade(app.url, 10),
  '10,000 rules': async () => await startCrossfade(app.url, 10_000),
  'shadowing every request': async () => await startCrossfade(app.url, 10, 'shadow')
}, small)

if (new RegExp(values.only, 'i').test('Scale')) {
  const [busy, twin] = [await crossfade(), await crossfade()]
  for (const running of [busy, twin]) await measure(running, app, small, WARM_UP_SECONDS)
  console.log(`\n${await largeTransfers(await crossfade())}\n${await idleStreams(busy, twin, app, rounds, seconds)}`)
}
process.exit()
