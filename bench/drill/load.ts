import { once } from 'node:events'
import http, { type IncomingMessage } from 'node:http'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { codeOf, messageOf } from '../../gateway/errors.js'
import { type Result, UNANSWERED } from './audit.js'
import { until } from './child.js'
import { STAGES } from './rig.js'

const CONNECTIONS = 16
const USERS = 997
const PAUSE_MS = 10
const ANSWER_WITHIN_MS = 15_000

/** Steady reads and numbered writes on kept-alive connections. Each is sent once, and every failure is kept. */
export class Load {
  readonly results: Result[] = []
  readonly #urls: string[]
  readonly #clients: Array<Promise<void>>
  #sent = 0
  #isStopped = false

  constructor (urls: string[]) {
    this.#urls = urls
    this.#clients = Array.from({ length: CONNECTIONS }, async (_, index) => await this.#runClient(index % urls.length))
  }

  /** Resolves once so many further requests have ended. */
  async pass (requests: number): Promise<void> {
    const target = this.results.length + requests
    await until(`${requests} requests`, () => this.results.length >= target)
  }

  /** The number of the latest request. */
  get sent (): number {
    return this.#sent
  }

  async stop (): Promise<void> {
    this.#isStopped = true
    await Promise.all(this.#clients)
  }

  async #runClient (first: number): Promise<void> {
    const agent = new http.Agent({ keepAlive: true, maxSockets: 1 })
    let gateway = first
    while (!this.#isStopped) {
      const id = ++this.#sent
      const kind = id % 3 === 0 ? 'write' : 'read'
      const started = performance.now()
      let failure = await ask(this.#urls[gateway]!, agent, id, kind)
      // As a load balancer does: only a refused connection shows that nothing was sent.
      for (let others = this.#urls.length - 1; failure === 'ECONNREFUSED' && others > 0; others--) {
        gateway = (gateway + 1) % this.#urls.length
        failure = await ask(this.#urls[gateway]!, agent, id, kind)
      }
      this.results.push({ id, kind, failure, ms: performance.now() - started })
      await sleep(PAUSE_MS)
    }
    agent.destroy()
  }
}

/** Resolves to what went wrong, or to undefined for the right answer to this very request. */
async function ask (url: string, agent: http.Agent, id: number, kind: Result['kind']): Promise<string | undefined> {
  const area = `${url}/${STAGES[id % STAGES.length]}`
  const body = JSON.stringify({ id })
  const signal = AbortSignal.timeout(ANSWER_WITHIN_MS)
  const headers = { authorization: `Bearer user-${id % USERS}` }
  const request = kind === 'read'
    ? http.get(`${area}/${id}`, { agent, signal, headers })
    : http.request(area, { method: 'POST', agent, signal, headers: { ...headers, 'content-type': 'application/json' } }).end(body)
  try {
    const [response] = await once(request.on('error', () => {}), 'response') as [IncomingMessage]
    const answer = await text(response)
    if (response.statusCode !== (kind === 'read' ? 200 : 201)) return String(response.statusCode)
    return answer === body ? undefined : 'wrong body'
  } catch (error) {
    return signal.aborted ? UNANSWERED : codeOf(error) ?? messageOf(error)
  }
}
