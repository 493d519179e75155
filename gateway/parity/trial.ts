import { setTimeout as sleep } from 'node:timers/promises'
import { type Answer, readAnswer } from '../compare/answer.js'
import { type Diagnosed, diagnose } from '../compare/causes/diagnose.js'
import { compare } from '../compare/compare.js'
import { type Difference, generalWhere } from '../compare/difference.js'
import { pairKey } from '../compare/fresh.js'
import { standingDifferences } from '../compare/settle.js'
import type { Context } from '../compare/values.js'
import { codeOf, CrossfadeError, messageOf } from '../errors.js'
import { pathOf } from '../routing/target.js'
import { routeShape } from '../traffic/shape.js'
import type { Request } from './case.js'
import type { Client } from './client.js'
import { isWrite } from './probes.js'

export interface Both<T> { legacy: T, fastify: T }

export interface Trial {
  /** Absent for an app that gave no answer. */
  answers: Partial<Both<Answer>>
  differences: Diagnosed[]
  /** Why nothing could be compared. */
  error?: string
}

/** A coin that Express flips passes for stable once in 2^(rounds - 1). */
const MAX_ROUNDS = 16
/** Long enough for a clock that counts whole seconds to move. */
const CLOCK_TICK_MS = 1050
const UNREACHABLE = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|EPROTO|ERR_TLS|ERR_SSL|.*CERT|UNABLE_TO_VERIFY)/

export const routeOf = ({ method, url }: Pick<Request, 'method' | 'url'>): string => `${method} ${routeShape(pathOf(url))}`

/** Puts one request to both apps, as often as it takes to tell noise from a difference. */
export class Examiner {
  readonly #clients: Both<Client>
  readonly #timeout: number
  readonly #pairs = new Set<string>()
  /** Places that have stood through every round on a route. They need not be put through them again. */
  readonly #confirmed = new Set<string>()
  #firstWrite: number | undefined

  constructor (clients: Both<Client>, timeout: number) {
    this.#clients = clients
    this.#timeout = timeout
  }

  /** Notes that two values name the same thing, each on its own app. */
  pair (legacy: string, fastify: string): void {
    this.#pairs.add(pairKey(legacy, fastify))
  }

  async examine (requests: Both<Request>, probe?: string): Promise<Trial> {
    const request = requests.legacy
    if (isWrite(request.method)) this.#firstWrite ??= Date.now()
    const { legacy, fastify } = await this.#ask(requests)
    if (legacy instanceof Error) return { answers: {}, differences: [], error: `Express gave no answer: ${legacy.message}` }
    if (fastify instanceof Error) {
      const code = request.body?.length && fastify.message.startsWith('no answer') ? 'body-hang' : 'no-answer'
      return { answers: { legacy }, differences: [{ part: 'status', where: 'status', name: '', kind: 'missing', legacy: legacy.status, fastify: fastify.message, code }] }
    }
    const differences = isWrite(request.method) ? this.#judgeWrite(request, legacy, fastify) : await this.#judgeRead(requests, legacy, fastify)
    return { answers: { legacy, fastify }, differences: diagnose(differences, { request, legacy, fastify, probe }) }
  }

  #context (): Context & { now: number } {
    const hosts = { legacy: this.#clients.legacy.host, fastify: this.#clients.fastify.host }
    return { now: Date.now(), since: this.#firstWrite, pairs: this.#pairs, hosts }
  }

  /** A write is never repeated, so its fresh values are told by their shape, and remembered for when they are read back. */
  #judgeWrite ({ method, url, body }: Request, legacy: Answer, fastify: Answer): Difference[] {
    const write = { sent: `${url} ${body?.toString() ?? ''}`, creates: method === 'POST' || legacy.status === 201 }
    const { differences, fresh } = compare([legacy], fastify, { ...this.#context(), write })
    for (const pair of fresh) this.#pairs.add(pair)
    return differences
  }

  /** Both apps are asked equally often, so that their rate limits and counters stay in step. */
  async #judgeRead (requests: Both<Request>, firstLegacy: Answer, firstFastify: Answer): Promise<Difference[]> {
    const [legacy, fastify] = [[firstLegacy], [firstFastify]]
    const started = performance.now()
    const keyOf = ({ where, kind }: Difference): string => `${routeOf(requests.legacy)} ${kind} ${generalWhere(where)}`
    const isOpen = (difference: Difference): boolean => !this.#confirmed.has(keyOf(difference))
    let differences = standingDifferences(legacy, fastify, this.#context())

    for (let round = 2; round <= MAX_ROUNDS && differences.length > 0; round++) {
      const open = differences.filter(isOpen)
      if (round > 2 && !open.some(mayBeNoise)) break
      if (round === MAX_ROUNDS && open.some(mayBeAClock)) await sleep(Math.max(0, started + CLOCK_TICK_MS - performance.now()))
      const again = await this.#ask(requests)
      // Asking again must not make a finding of its own by running into a rate limit.
      if (again.legacy instanceof Error || again.fastify instanceof Error || again.legacy.status === 429 || again.fastify.status === 429) break
      legacy.push(again.legacy)
      fastify.push(again.fastify)
      differences = standingDifferences(legacy, fastify, this.#context())
    }
    for (const difference of differences) this.#confirmed.add(keyOf(difference))
    return differences
  }

  async #ask (requests: Both<Request>): Promise<Both<Answer | Error>> {
    const [legacy, fastify] = await Promise.all([this.#askOne('legacy', requests.legacy), this.#askOne('fastify', requests.fastify)])
    return { legacy, fastify }
  }

  async #askOne (side: keyof Both<unknown>, request: Request): Promise<Answer | Error> {
    const client = this.#clients[side]
    try {
      return readAnswer(await client.send(request, this.#timeout))
    } catch (error) {
      if (!UNREACHABLE.test(codeOf(error) ?? '')) return new Error(messageOf(error))
      throw new CrossfadeError('CROSSFADE_APP', `Cannot reach the ${side} app at ${client.host}: ${codeOf(error)}.`, `Start it, or give --${side} another URL or a module's path.`)
    }
  }
}

/** A header or cookie that one side never sends, and a status, are settled by one repeat. */
function mayBeNoise ({ part, kind }: Difference): boolean {
  return part === 'body' || (part !== 'status' && kind !== 'missing' && kind !== 'extra')
}

function mayBeAClock ({ kind, legacy, fastify }: Difference): boolean {
  const digitless = (value: unknown): string => String(value).replace(/\d+/g, '0')
  return kind === 'value' && typeof legacy !== 'object' && digitless(legacy) === digitless(fastify)
}
