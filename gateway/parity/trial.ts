import { type Answer, header, readAnswer } from '../compare/answer.js'
import { type Diagnosed, diagnose } from '../compare/causes/diagnose.js'
import { compare } from '../compare/compare.js'
import { type Difference, generalWhere } from '../compare/difference.js'
import { pairKey } from '../compare/fresh.js'
import { standingDifferences } from '../compare/settle.js'
import { identifiersIn } from '../compare/shapes.js'
import type { Context } from '../compare/values.js'
import { codeOf, CrossfadeError, messageOf } from '../errors.js'
import { pathOf } from '../routing/target.js'
import { routeShape } from '../traffic/shape.js'
import type { Request } from './case.js'
import { AppStopped, type Client } from './client.js'
import { isWrite } from './probes.js'
import type { Slots } from './slots.js'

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
const MAX_STORED_IDS = 100_000
const UNREACHABLE = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|EPROTO|ERR_TLS|ERR_SSL|.*CERT|UNABLE_TO_VERIFY)/

export const routeOf = ({ method, url }: Pick<Request, 'method' | 'url'>): string => `${method} ${routeShape(pathOf(url))}`

/** Puts one request to both apps, as often as it takes to tell noise from a difference. */
export class Examiner {
  readonly #clients: Both<Client>
  readonly #timeout: number
  readonly #slots: Slots
  readonly #stored = new Set<string>()
  readonly #pairs = new Set<string>()
  /** Places that have held still through every round, and those that held still for a second too. Neither is tried twice. */
  readonly #steady = new Set<string>()
  readonly #confirmed = new Set<string>()
  readonly #answered = new Set<keyof Both<unknown>>()
  #firstWrite: number | undefined

  constructor (clients: Both<Client>, timeout: number, slots: Slots) {
    this.#slots = slots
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
    if (fastify instanceof AppStopped) return { answers: { legacy }, differences: [], error: `Fastify gave no answer: ${fastify.message}` }
    if (fastify instanceof Error) {
      const code = request.body?.length && fastify.message.startsWith('no answer') ? 'body-hang' : 'no-answer'
      return { answers: { legacy }, differences: [{ part: 'status', where: 'status', name: '', kind: 'missing', legacy: legacy.status, fastify: fastify.message, code }] }
    }
    const differences = isWrite(request.method) ? this.#judgeWrite(request, legacy, fastify) : await this.#judgeRead(requests, legacy, fastify, probe)
    if (!isWrite(request.method)) this.#noteStored(legacy)
    return { answers: { legacy, fastify }, differences: diagnose(differences, { request, legacy, fastify, probe }) }
  }

  /** An id that a read has shown is not one that a later write made. */
  #noteStored ({ content }: Answer): void {
    if (this.#stored.size < MAX_STORED_IDS) for (const id of identifiersIn(content.text)) this.#stored.add(id)
  }

  #context (): Context & { now: number } {
    const hosts = { legacy: this.#clients.legacy.host, fastify: this.#clients.fastify.host }
    return { now: Date.now(), since: this.#firstWrite, pairs: this.#pairs, stored: this.#stored, hosts }
  }

  /** A write is never repeated, so its fresh values are told by their shape, and remembered for when they are read back. */
  #judgeWrite ({ method, url, body }: Request, legacy: Answer, fastify: Answer): Difference[] {
    const write = { sent: `${url} ${body?.toString() ?? ''}`, creates: method === 'POST' || legacy.status === 201 || legacy.status === 202 }
    const { differences, fresh } = compare([legacy], fastify, { ...this.#context(), write })
    for (const pair of fresh) this.#pairs.add(pair)
    return differences
  }

  /** Both apps are asked equally often, so that their rate limits and counters stay in step. */
  async #judgeRead (requests: Both<Request>, firstLegacy: Answer, firstFastify: Answer, probe?: string): Promise<Difference[]> {
    const [legacy, fastify] = [[firstLegacy], [firstFastify]]
    const started = performance.now()
    const keyOf = (difference: Difference): string => placeKey(requests.legacy, difference)
    let differences = standingDifferences(legacy, fastify, this.#context())
    const askAgain = async (): Promise<boolean> => {
      const again = await this.#ask(requests)
      // Asking again must not make a finding of its own by running into a rate limit.
      if (again.legacy instanceof Error || again.fastify instanceof Error || again.legacy.status === 429 || again.fastify.status === 429) return false
      legacy.push(again.legacy)
      fastify.push(again.fastify)
      differences = standingDifferences(legacy, fastify, this.#context())
      return true
    }
    const isOpen = (difference: Difference): boolean => legacy.length === 1 || (mayBeNoise(difference) && !this.#steady.has(keyOf(difference)))

    while (legacy.length < MAX_ROUNDS && differences.some(isOpen)) if (!await askAgain()) break
    const isPlain = [...legacy, ...fastify].every(({ status }) => status === 200 || status === 304)
    if (probe === 'conditional GET' && isPlain && (hasMovedOn(requests.legacy, legacy) || hasMovedOn(requests.fastify, fastify))) return []
    for (const difference of differences) this.#steady.add(keyOf(difference))
    const mayTick = (difference: Difference): boolean => mayBeAClock(difference) && !this.#confirmed.has(keyOf(difference))
    if (differences.some(mayTick)) await this.#slots.pause(started + CLOCK_TICK_MS - performance.now())
    // Another case may have settled it meanwhile.
    if (differences.some(mayTick)) await askAgain()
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
      const raw = await client.send(request, this.#timeout)
      this.#answered.add(side)
      return readAnswer(raw)
    } catch (error) {
      if (error instanceof AppStopped) return error
      if (!UNREACHABLE.test(codeOf(error) ?? '')) return new Error(messageOf(error))
      // What was found before the app went down is still worth a report.
      if (this.#answered.has(side)) return new AppStopped(`the app went down during the run (${codeOf(error)}). Read its log`)
      throw new CrossfadeError('CROSSFADE_APP', `Cannot reach the ${side} app at ${client.host}: ${codeOf(error)}.`, `Start it, or give --${side} another URL or a module's path.`)
    }
  }
}

/** A header that one app lacks is a middleware's doing, and so the same on every route. */
function placeKey (request: Request, { part, where, kind }: Difference): string {
  const isAppWide = part === 'header' && (kind === 'missing' || kind === 'extra')
  return `${isAppWide ? '' : routeOf(request)} ${kind} ${generalWhere(where)}`
}

/** Whether a body has changed since its ETag was given. A 200 is then as right as a 304, and the plain GET has compared the bodies. */
function hasMovedOn (request: Request, answers: Answer[]): boolean {
  const given = request.headers['if-none-match']
  return answers.some((answer) => answer.status === 200 && (header(answer, 'etag') ?? given) !== given)
}

/** A refusal or a missing route is settled by one repeat. */
function mayBeNoise ({ part, legacy, fastify }: Difference): boolean {
  return part !== 'status' || [legacy, fastify].every((status) => Number(status) < 400 || Number(status) >= 500)
}

function mayBeAClock ({ part, kind, legacy, fastify }: Difference): boolean {
  const digitless = (value: unknown): string => String(value).replace(/\d+/g, '0')
  return part !== 'status' && kind === 'value' && typeof legacy !== 'object' && digitless(legacy) === digitless(fastify)
}
