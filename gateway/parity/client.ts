import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import type { Readable } from 'node:stream'
import type { FastifyInstance, InjectOptions } from 'fastify'
import type { App } from '../apps/app.js'
import { connectInMemory } from '../apps/memory.js'
import { MAX_BODY_BYTES, mediaType, type RawAnswer } from '../compare/answer.js'
import type { Request } from './case.js'

/** Sends requests to one app. */
export interface Client {
  /** The Host that the app is asked under. */
  host: string
  /** Where a person would send the same request. */
  origin: string
  send: (request: Request, timeout: number) => Promise<RawAnswer>
  close: () => Promise<void>
}

export interface Origin { url: string, ca?: Buffer, servername?: string }

/** An app that has stopped for good. No handler is to blame for the requests that it then misses. */
export class AppStopped extends Error {}

const MODULE_HOST = 'localhost'

/** A module has no address, so curl commands name the port that Fastify apps here usually get. */
export const AS_MODULE = { host: MODULE_HOST, origin: 'http://127.0.0.1:3001' }

/** An event stream has no end, so its status and headers are all that is compared. */
async function collect (head: Omit<RawAnswer, 'body'>, stream: Readable): Promise<RawAnswer> {
  const chunks: Buffer[] = []
  let size = 0
  if (mediaType(head) === 'text/event-stream') stream.on('error', () => {}).destroy()
  else {
    for await (const chunk of stream) {
      if ((size += chunk.length) > MAX_BODY_BYTES) throw new Error(`the body is larger than ${MAX_BODY_BYTES / 2 ** 20} MiB`)
      chunks.push(chunk)
    }
  }
  return { ...head, body: Buffer.concat(chunks) }
}

async function within<T> (timeout: number, work: Promise<T>, cancel: () => void): Promise<T> {
  let timer: NodeJS.Timeout | undefined
  const late = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => {
      reject(new Error(`no answer within ${timeout} ms`))
      cancel()
    }, timeout)
  })
  return await Promise.race([work, late]).finally(() => clearTimeout(timer))
}

async function exchange (open: (options: http.RequestOptions) => http.ClientRequest, { method, url, headers, body }: Request, timeout: number): Promise<RawAnswer> {
  const length = body === undefined ? {} : { 'content-length': body.length }
  // An app may refuse a large body and hang up while it is still being sent.
  const req = open({ method, path: url, headers: { ...headers, ...length }, maxHeaderSize: 2 ** 18 }).on('error', () => {})
  const answer = async (): Promise<RawAnswer> => {
    const [res] = await once(req.end(body), 'response') as [http.IncomingMessage]
    return await collect({ status: res.statusCode!, headers: res.headers }, res)
  }
  return await within(timeout, answer(), () => req.destroy())
}

export function urlClient ({ url, ca, servername }: Origin): Client {
  const origin = new URL(url)
  const protocol = origin.protocol === 'https:' ? https : http
  const agent = new protocol.Agent({ keepAlive: true, timeout: 2000, ca, servername })
  const base = origin.pathname.replace(/\/$/, '')
  return {
    host: origin.host,
    origin: origin.origin + base,
    async send (request, timeout) {
      // After a refused body the connection's state is anybody's guess, so a request with one gets its own.
      const headers = request.body === undefined ? request.headers : { ...request.headers, connection: 'close' }
      return await exchange((options) => protocol.request(origin, { ...options, agent }), { ...request, headers, url: base + request.url }, timeout)
    },
    close: async () => agent.destroy()
  }
}

/** No port is opened. `owned` says whether closing the client closes the app. */
export function appClient (app: App, owned: boolean): Client {
  // Express middleware swaps the prototypes of injected requests, so an app that hosts some gets real ones.
  const canInject = app.fastify !== undefined && !/@fastify\/express/.test(app.fastify.printPlugins())
  const server = http.createServer({ maxHeaderSize: 2 ** 16 }, app.handler)
  const open = (options: http.RequestOptions): http.ClientRequest =>
    http.request({ ...options, host: MODULE_HOST, defaultPort: 80, createConnection: () => connectInMemory(server) })
  return {
    ...AS_MODULE,
    send: async (request, timeout) => canInject ? await inject(app.fastify!, request, timeout) : await exchange(open, request, timeout),
    close: async () => owned ? await app.close() : undefined
  }
}

async function inject (fastify: FastifyInstance, { method, url, headers, body }: Request, timeout: number): Promise<RawAnswer> {
  const answer = async (): Promise<RawAnswer> => {
    const res = await fastify.inject({ method: method as InjectOptions['method'], url, headers: { host: MODULE_HOST, ...headers }, payload: body, payloadAsStream: true })
    const fields = Object.entries(res.headers).map(([name, value]) => [name.toLowerCase(), Array.isArray(value) ? value : String(value)])
    const raw = await collect({ status: res.statusCode, headers: Object.fromEntries(fields) }, res.stream())
    // A socket would have carried no body here.
    return method === 'HEAD' || raw.status === 204 || raw.status === 304 ? { ...raw, body: Buffer.alloc(0) } : raw
  }
  return await within(timeout, answer(), () => {})
}
