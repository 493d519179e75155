// The heap after garbage collection, while requests with distinct URLs and bodies are shadowed.
// node --expose-gc --import tsx bench/shadow-memory.ts [COPIES]
import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pino } from 'pino'
import { Pool } from 'undici'
import { parseConfig } from '../gateway/config/parse.js'
import { startControl } from '../gateway/control.js'
import { buildDataPlane } from '../gateway/data-plane.js'
import { Windows } from '../gateway/rate-limit/counter.js'
import { FileStore } from '../gateway/state/file-store.js'

const COPIES = Number(process.argv[2] ?? 500_000)
const READINGS = 10
const CONNECTIONS = 16
const MAX_GROWTH_MB = 3
if (globalThis.gc === undefined) throw new Error('Run this with node --expose-gc.')

let copies = 0

/** Echoes the request. The port is wrong for one request in 50. */
async function startApp (isPort: boolean): Promise<[Server, string]> {
  const server = createServer((req, res) => {
    let body = ''
    if (req.headers['x-crossfade-shadow'] === 'copy') copies++
    req.on('data', (chunk: Buffer) => { body += chunk.toString() }).on('end', () => {
      res.setHeader('content-type', 'application/json')
      res.end(JSON.stringify({ url: req.url, body, total: isPort && req.url!.endsWith('wrong') ? '5' : 5 }))
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return [server, `http://127.0.0.1:${(server.address() as AddressInfo).port}`]
}

const [[legacyServer, legacy], [portServer, fastify]] = [await startApp(false), await startApp(true)]
const dir = await mkdtemp(join(tmpdir(), 'crossfade-memory-'))
const log = pino({ level: 'error' })
const config = parseConfig({
  listen: { port: 0 },
  upstreams: { legacy, fastify },
  routes: [{ prefix: '/api', stage: 'shadow', readOnly: ['POST /api/*'] }],
  rollout: { shadow: { rechecksPerSecond: 10_000 } }
})
const control = await startControl(config, new FileStore(dir, log), log)
const traffic = await buildDataPlane(config, { log, hit: new Windows().hit, sink: control.sink, positionOf: control.rollout.positionOf })
const client = new Pool(await traffic.listen(), { connections: CONNECTIONS })

let sent = 0
async function sendUntil (target: number): Promise<void> {
  // What is shed does not count, but a shadow that copies nothing must not make this endless.
  const isDone = (): boolean => copies >= target || sent >= 20 * COPIES
  while (!isDone()) {
    const n = sent++
    const word = n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[Number(digit)]!)
    const path = `/api/${word}/items/${n}?q=${word}${n % 100 < 2 ? '&wrong' : ''}`
    const response = await client.request(n % 2 === 0 ? { method: 'GET', path } : { method: 'POST', path, body: `${word} `.repeat(20) })
    await response.body.dump()
  }
}

console.log('| Copies | Sent | Matched | Differed | Shed | Heap, MB | Buffers, MB |\n|---|---|---|---|---|---|---|')
const heaps: number[] = []
for (let reading = 1; reading <= READINGS; reading++) {
  await Promise.all(Array.from({ length: CONNECTIONS }, async () => await sendUntil(COPIES * reading / READINGS)))
  globalThis.gc()
  globalThis.gc()
  const { heapUsed, arrayBuffers } = process.memoryUsage()
  const { matched, differed, shed } = control.rollout.evidenceOf(config.routes[0]!).shadow
  heaps.push(heapUsed / 2 ** 20)
  console.log(`| ${[copies, sent, matched, differed, shed, heaps.at(-1)!.toFixed(1), (arrayBuffers / 2 ** 20).toFixed(1)].join(' | ')} |`)
}

await client.close()
await traffic.close()
await control.close()
for (const server of [legacyServer, portServer]) server.close().closeAllConnections()
await rm(dir, { recursive: true })
// The first reading is left out: code is still being compiled, and the bounded tables are still filling.
process.exitCode = copies >= COPIES && heaps.at(-1)! - heaps[1]! < MAX_GROWTH_MB ? 0 : 1
