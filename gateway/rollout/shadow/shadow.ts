import type { Logger } from 'pino'
import { acceptor, type Accepts } from '../../compare/accept.js'
import type { Config, Rule } from '../../config/schema.js'
import type { Arrival, Witness } from '../../proxy/outcome.js'
import { laneOf } from '../../routing/lanes.js'
import type { RequestFacts } from '../../routing/request.js'
import { pathOf } from '../../routing/target.js'
import { RouteNames } from '../../traffic/route-names.js'
import { SAMPLES_PER_CAUSE } from '../evidence.js'
import type { ShedReason, Sink } from '../observation.js'
import { Allowance } from './allowance.js'
import { Capture, type Captured, type CaptureEnd } from './capture.js'
import { Copy } from './copy.js'
import { examine } from './examination.js'
import { isGraphqlQuery } from './graphql.js'
import { sampleOf } from './sample.js'

/** Comparing shares the event loop with live traffic, and may take this many milliseconds of each second. */
const COMPARING_MS_PER_SECOND = 200
const RECHECK_BURST_SECONDS = 10
const NEW_SAMPLE_EVERY_SECONDS = 10
/** Live requests that are being recorded, for each comparison that may be under way. */
const CAPTURES_PER_COPY = 4

interface RuleMemory { rechecks: Allowance, confirmed: Set<string>, names: RouteNames, samples: Map<string, Allowance> }

/** Copies requests to Fastify once Express has answered them, so that no client ever waits for a copy. */
export class Shadow {
  readonly #sink: Sink
  readonly #log: Logger
  readonly #captures = new Set<Capture>()
  readonly #time = new Allowance()
  #config!: Config
  #accepts!: Accepts
  #rules = new Map<string, RuleMemory>()
  #inFlight = 0

  constructor (config: Config, sink: Sink, log: Logger) {
    this.#sink = sink
    this.#log = log
    this.apply(config)
  }

  apply (config: Config): void {
    this.#config = config
    this.#accepts = acceptor(config.parity.accept)
    this.#rules = new Map()
  }

  follow (arrival: Arrival): Witness | undefined {
    const { request, outgoing, decision } = arrival
    const rule = decision.rule!
    const mayBeARead = laneOf(rule, request) === 'reads' || (rule.graphql && request.method === 'POST')
    if (!rule.shadow || !mayBeARead || outgoing.handshake || overridesMethod(request) || Math.random() >= rule.sample) return undefined
    const { maxInFlight, maxBodySize } = this.#config.rollout.shadow
    if (this.#inFlight >= maxInFlight || this.#captures.size >= CAPTURES_PER_COPY * maxInFlight) return this.#shed(rule, 'in-flight')
    if (Number(request.headers['content-length']) > maxBodySize) return this.#shed(rule, 'too-large')
    if (!this.#time.isOpen(COMPARING_MS_PER_SECOND, 5 * COMPARING_MS_PER_SECOND, performance.now())) return this.#shed(rule, 'busy')
    const capture = new Capture(arrival, maxBodySize, (end, done) => this.#onCaptured(rule, end, done))
    this.#captures.add(capture)
    return capture
  }

  /** A response that is still open after the timeout is a stream or a long poll, and gives its place up. */
  dropLingering (): void {
    const oldest = performance.now() - this.#config.rollout.shadow.timeout
    for (const capture of this.#captures) if (capture.started < oldest) capture.giveUp()
  }

  #shed (rule: Rule, reason: ShedReason): undefined {
    this.#sink.shadowed({ rule: rule.name, result: 'shed', reason })
  }

  #onCaptured (rule: Rule, end: CaptureEnd, capture: Capture): void {
    this.#captures.delete(capture)
    if (end === 'none') return
    if (end === 'too-large') return this.#shed(rule, end)
    if (this.#inFlight >= this.#config.rollout.shadow.maxInFlight) return this.#shed(rule, 'in-flight')
    this.#inFlight++
    // After this turn of the loop, in which the client's answer is written.
    setImmediate(() => {
      this.#compare(rule, end).catch((err: unknown) => this.#log.error({ err }, 'a shadow comparison failed')).finally(() => this.#inFlight--)
    })
  }

  async #compare (rule: Rule, captured: Captured): Promise<void> {
    const copy = new Copy(captured)
    const { request } = copy
    if (rule.graphql && request.method !== 'OPTIONS' && !this.#timed(() => isGraphqlQuery(request))) return
    const memory = this.#memoryOf(rule)
    const started = performance.now()
    const reply = await copy.send('fastify', 'copy')
    const fastifyMs = performance.now() - started

    // Decided before looking: to count only the answers that need no recheck would flatter the port.
    const { rechecksPerSecond } = this.#config.rollout.shadow
    if (!memory.rechecks.isOpen(rechecksPerSecond, rechecksPerSecond * RECHECK_BURST_SECONDS, performance.now())) return this.#shed(rule, 'rechecks')
    const { status } = captured.reply.head
    const route = memory.names.nameUnder(rule, request.method, pathOf(request.url), status !== 404)
    const finding = await examine(copy, captured.reply, reply, {
      accepts: this.#accepts, confirmed: memory.confirmed, route, onRecheck: () => memory.rechecks.spend(1), timed: (work) => this.#timed(work)
    })

    if (finding.result === 'differed') {
      const codes = [...new Set(finding.differences.map(({ code }) => code))]
      const mask = [this.#config.parity.mask, this.#config.sticky.header ?? []].flat()
      const sample = wantsSample(memory, codes) ? this.#timed(() => sampleOf(request, finding.legacy, finding.fastify, finding.differences, mask, rule.route)) : undefined
      this.#sink.shadowed({ rule: rule.name, result: 'differed', route, codes, sample, fastifyMs })
    } else if (finding.result === 'shed' || finding.result === 'unreachable') this.#sink.shadowed({ rule: rule.name, ...finding })
    // Equal heads are no proof of equal bodies.
    else if (captured.headOnly) this.#shed(rule, 'too-large')
    else this.#sink.shadowed({ rule: rule.name, result: finding.result, telling: status < 400 && request.method !== 'OPTIONS', fastifyMs })
  }

  #timed<T> (work: () => T): T {
    const started = performance.now()
    const result = work()
    this.#time.spend(performance.now() - started)
    return result
  }

  #memoryOf ({ name }: Rule): RuleMemory {
    const memory = this.#rules.get(name) ?? { rechecks: new Allowance(), confirmed: new Set<string>(), names: new RouteNames(1000), samples: new Map() }
    this.#rules.set(name, memory)
    return memory
  }
}

/** With method-override, what looks like a read may run as a DELETE. */
function overridesMethod ({ headers, target }: RequestFacts): boolean {
  return (headers['x-http-method-override'] ?? headers['x-http-method'] ?? headers['x-method-override']) !== undefined || /[?&]_method=/.test(target)
}

/** Masking is the dearest step, so after the first few of a cause only one is made now and then. */
function wantsSample ({ samples }: RuleMemory, codes: string[]): boolean {
  const open = codes.map((code) => samples.get(code) ?? samples.set(code, new Allowance()).get(code)!)
    .filter((allowance) => allowance.isOpen(1 / NEW_SAMPLE_EVERY_SECONDS, SAMPLES_PER_CAUSE - 0.5, performance.now()))
  for (const allowance of open) allowance.spend(1)
  return open.length > 0
}
