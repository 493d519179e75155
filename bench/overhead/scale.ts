import { once } from 'node:events'
import http from 'node:http'
import { text } from 'node:stream/consumers'
import { megabytes } from './app.js'
import { measure, median, type Reading, WORKLOADS } from './load.js'
import { residentMegabytes, type Running } from './processes.js'

const TRANSFER_MEGABYTES = 2048
const IDLE_STREAMS = 5000

async function respond (request: http.ClientRequest): Promise<http.IncomingMessage> {
  return (await once(request, 'response') as [http.IncomingMessage])[0]
}

/** How far memory rose, at its highest, during a 2 GB upload and then a 2 GB download. */
export async function largeTransfers ({ url, pid }: Running): Promise<string> {
  const before = residentMegabytes(pid)
  let peak = before
  const sampler = setInterval(() => { peak = Math.max(peak, residentMegabytes(pid)) }, 20)
  const upload = http.request(`${url}/api/r7/upload`, { method: 'POST', headers: { 'content-type': 'application/octet-stream' } })
  const { bytes: up } = JSON.parse(await text(await respond(megabytes(TRANSFER_MEGABYTES).pipe(upload))))
  let down = 0
  for await (const chunk of await respond(http.get(`${url}/api/r7/megabytes/${TRANSFER_MEGABYTES}`))) down += chunk.length
  clearInterval(sampler)
  if (up !== down || up !== TRANSFER_MEGABYTES * 2 ** 20) throw new Error(`${up} bytes went up and ${down} came down`)
  return `A 2 GB upload and download added ${(peak - before).toFixed(0)} MB to ${before.toFixed(0)} MB.`
}

/** Small GETs through a gateway that holds idle event streams, against a twin that holds none. */
export async function idleStreams (busy: Running, twin: Running, app: Running, rounds: number, seconds: number): Promise<string> {
  const streams: http.IncomingMessage[] = []
  while (streams.length < IDLE_STREAMS) {
    streams.push(...await Promise.all(Array.from({ length: 100 }, async () => await respond(http.get(`${busy.url}/api/r7/events`, { agent: false })))))
  }
  const pairs: Array<[Reading, Reading]> = []
  for (let round = 0; round <= rounds; round++) {
    pairs.push([await measure(busy, app, WORKLOADS['small GET'], seconds), await measure(twin, app, WORKLOADS['small GET'], seconds)])
  }
  for (const stream of streams) stream.destroy()
  const ratio = (key: keyof Reading): string => median(pairs.slice(1).map(([held, free]) => held[key] / free[key])).toFixed(2)
  return `With ${IDLE_STREAMS} idle streams open, a small GET has ${ratio('cpu')} times the CPU, ${ratio('rate')} times the throughput and ${ratio('p99')} times the p99.`
}
