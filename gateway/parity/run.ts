import { isExpressUnrouted, isFastifyUnrouted } from '../compare/causes/evidence.js'
import { OWN_USER_AGENT } from '../compare/curl.js'
import { generalWhere } from '../compare/difference.js'
import type { Masker } from '../compare/mask.js'
import type { Flow, Request, Step } from './case.js'
import { FlowState } from './flow-state.js'
import { isWrite, probesFor } from './probes.js'
import type { Slots } from './slots.js'
import { type Both, type Examiner, routeOf, type Trial } from './trial.js'

export interface RunOptions {
  writes: boolean
  probes: boolean
  headers: Record<string, string>
  slots: Slots
  masker: Masker
  onResult: (result: Result) => void
}

/** One case, before secrets are masked. */
export interface Result extends Partial<Trial> {
  /** The step's place among all steps, then the probe's among its step's. */
  order: [number, number]
  step: Step
  request: Request
  /** The route of the step, which its probes share. */
  route: string
  probe?: string
  skipped?: string
}

const WRITES_ARE_OFF = 'a write. Pass --writes if the two apps have separate, disposable data'
const NO_SUCH_PATH = 'a probe of a path that neither app has. To compare their 404 pages, add a case for such a path'

/** Runs flows in their order. Those that only read run side by side; one that writes runs alone. */
export class Run {
  readonly #examiner: Examiner
  readonly #options: RunOptions
  readonly #probed = new Set<string>()
  /** Probes that write wait until the end: one that only one app accepts leaves their data unequal. */
  readonly #lateProbes: Array<() => Promise<void>> = []

  constructor (examiner: Examiner, options: RunOptions) {
    this.#examiner = examiner
    this.#options = options
  }

  async all (flows: Flow[]): Promise<void> {
    const { slots } = this.#options
    let readers: Array<() => Promise<void>> = []
    let steps = 0
    for (const flow of flows) {
      const first = steps
      const task = async (): Promise<void> => await this.#flow(flow, first)
      steps += flow.steps.length
      if (this.#options.writes && flow.steps.some(({ method }) => isWrite(method))) {
        await slots.all(readers)
        readers = []
        await slots.all([task])
      } else readers.push(task)
    }
    await slots.all(readers)
    for (const probe of this.#lateProbes) await probe()
  }

  async #flow (flow: Flow, first: number): Promise<void> {
    const { writes, masker, onResult } = this.#options
    const states = { legacy: new FlowState(flow), fastify: new FlowState(flow) }
    for (const [index, step] of flow.steps.entries()) {
      const [legacy, fastify] = [states.legacy.render(step), states.fastify.render(step)]
      const request = 'missing' in legacy ? { method: step.method, url: step.url, headers: {} } : this.#withHeaders(legacy)
      const result: Result = { order: [first + index, 0], step, request, route: routeOf(request) }
      masker.learn(request)

      if (step.skip !== undefined || (isWrite(step.method) && !writes)) onResult({ ...result, skipped: step.skip ?? WRITES_ARE_OFF })
      else if ('missing' in legacy) onResult({ ...result, skipped: lacking(legacy.missing, 'Express') })
      else if ('missing' in fastify) onResult({ ...result, skipped: lacking(fastify.missing, 'Fastify') })
      else await this.#step(result, { legacy: request, fastify: this.#withHeaders(fastify) }, states)
    }
  }

  #withHeaders (request: Request): Request {
    return { ...request, headers: { 'user-agent': OWN_USER_AGENT, ...request.headers, ...this.#options.headers } }
  }

  async #step (result: Result, requests: Both<Request>, states: Both<FlowState>): Promise<void> {
    const { masker, onResult, probes } = this.#options
    const { step } = result
    masker.learn(requests.fastify)
    const trial = await this.#examiner.examine(requests)
    const { legacy, fastify } = trial.answers
    if (legacy !== undefined) states.legacy.learn(step, legacy)
    if (fastify !== undefined) states.fastify.learn(step, fastify)
    for (const { name } of step.captures ?? []) {
      const [ours, theirs] = [states.legacy.values.get(name), states.fastify.values.get(name)]
      if (ours === undefined || theirs === undefined) continue
      if (isWrite(step.method)) this.#examiner.pair(ours, theirs)
      if (masker.isSecret(name)) for (const value of [ours, theirs]) masker.remember(value)
    }

    const unexpected = legacy !== undefined && step.expectStatus !== undefined && legacy.status !== step.expectStatus
    onResult({ ...result, ...trial, ...unexpected && { error: `the case expects status ${step.expectStatus}, and Express answered ${legacy.status}` } })
    // Where the request itself fails, its probes would only repeat that under wrong causes.
    if (!probes || legacy === undefined || fastify === undefined || trial.differences.some(({ part }) => part === 'status')) return
    if (!isExpressUnrouted(legacy) && !isFastifyUnrouted(fastify)) await this.#probe(result, requests, trial)
  }

  async #probe (base: Result, requests: Both<Request>, trial: Trial): Promise<void> {
    const { masker, onResult } = this.#options
    const isCredential = (name: string): boolean => masker.isSecret(name)
    const ours = probesFor(requests.legacy, trial.answers.legacy!, isCredential)
    const theirs = probesFor(requests.fastify, trial.answers.fastify!, isCredential)
    const known = new Map(trial.differences.map(({ where, code }) => [generalWhere(where), code]))
    // Claimed before the first await, so that the flows running beside this one do not probe the route too.
    const fresh = ours.filter(({ name }) => !this.#probed.has(probeKey(base, trial, name)))
    for (const { name } of ours) this.#probed.add(probeKey(base, trial, name))

    for (const [index, { name, request }] of fresh.entries()) {
      const twin = theirs.filter((probe) => probe.name === name)[fresh.slice(0, index).filter((probe) => probe.name === name).length]
      if (twin === undefined) continue
      const send = async (): Promise<void> => {
        const probed = await this.#examiner.examine({ legacy: request, fastify: twin.request }, name)
        // What the request had already is not the probe's doing.
        const differences = probed.differences.map((difference) => ({ ...difference, code: known.get(generalWhere(difference.where)) ?? difference.code }))
        const outcome = differences.length > 0 && missedBothApps(name, probed) ? { differences: [], skipped: NO_SUCH_PATH } : { differences }
        onResult({ ...base, ...probed, ...outcome, order: [base.order[0], index + 1], request, probe: name })
      }
      if (isWrite(request.method)) this.#lateProbes.push(send)
      else await send()
    }
  }
}

/** Whether a probe's path led off the route on both apps, so that its answers say nothing of the port. */
function missedBothApps (probe: string, { answers: { legacy, fastify } }: Trial): boolean {
  if (legacy?.status !== 404 || fastify?.status !== 404) return false
  // The long parameter's place is a guess, and the app may have its own page for a wrong one.
  if (probe === 'long parameter' && isFastifyUnrouted(fastify)) return true
  return ['long parameter', 'trailing slash', 'letter case'].includes(probe) && isExpressUnrouted(legacy)
}

/** A route is probed once for each status that it gives, however many cases reach it. */
function probeKey ({ route }: Result, { answers }: Trial, probe: string): string {
  return `${route} ${answers.legacy?.status} ${probe}`
}

function lacking (name: string, app: string): string {
  return `it needs \`${name}\`, which no earlier step got from ${app}`
}
