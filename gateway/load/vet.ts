import { type Accepts, acceptor } from '../compare/accept.js'
import { Masker } from '../compare/mask.js'
import type { Comparing } from '../config/comparing.js'
import type { Flow, Request } from '../parity/case.js'
import { type Client, urlClient } from '../parity/client.js'
import { isWrite } from '../parity/probes.js'
import { type Result, Run } from '../parity/run.js'
import { Slots } from '../parity/slots.js'
import { type Both, Examiner, type Trial } from '../parity/trial.js'
import { abridged } from '../text/style.js'
import { TIMEOUT_MS } from './generate.js'
import type { RouteReport, TargetId } from './model.js'
import type { Target } from './targets.js'

const CONCURRENCY = 4
const HINTS: Record<number, string> = {
  401: ' Pass credentials with --header.',
  403: ' Pass credentials with --header.',
  404: ' Check the path and its ids.',
  429: ' Lift the rate limit for the run.'
}

export interface Vetting { writes: boolean, headers: Record<string, string>, comparing: Comparing }

/** A route after the parity check. It is loaded only if there is no `reason` against that. */
export interface Vetted extends Pick<RouteReport, 'route' | 'parity' | 'reason' | 'caveats'> {
  requests?: Both<Request>
  /** Gateways that do not answer as the app does, and why. */
  unfit?: Partial<Record<TargetId, string>>
}

/** Keeps both sides of each request, since a flow gives each app its own tokens and ids. */
class KeepingExaminer extends Examiner {
  readonly sent = new Map<Request, Both<Request>>()

  override async examine (requests: Both<Request>): Promise<Trial> {
    this.sent.set(requests.legacy, requests)
    return await super.examine(requests)
  }
}

/** Runs the flows once through the parity check, without probes. All text that comes back is masked. */
export async function vet (targets: Target[], flows: Flow[], { writes, headers, comparing }: Vetting): Promise<Vetted[]> {
  const clients = new Map<TargetId, Client>(targets.map(({ id, origin }) => [id, urlClient(origin)]))
  const masker = new Masker([...comparing.mask, ...Object.keys(headers)])
  const accepts = acceptor(comparing.accept)
  const slots = new Slots(CONCURRENCY)
  const examiner = new KeepingExaminer({ legacy: clients.get('legacy')!, fastify: clients.get('fastify')! }, TIMEOUT_MS, slots)
  const results: Result[] = []

  async function unfitGateways (requests: Both<Request>): Promise<Vetted['unfit']> {
    const unfit: Vetted['unfit'] = {}
    for (const { id, side } of targets.filter(({ id, side }) => id !== side)) {
      const request = requests[side]
      const through = new Examiner({ legacy: clients.get(side)!, fastify: clients.get(id)! }, TIMEOUT_MS, slots)
      await slots.all([async () => {
        const { reason } = judge({ request, ...await through.examine({ legacy: request, fastify: request }) }, accepts, ['The app', 'the gateway'])
        unfit[id] = reason && masker.text(reason)
      }])
    }
    return unfit
  }

  try {
    await new Run(examiner, { writes, probes: false, headers: { 'user-agent': 'crossfade-bench', ...headers }, slots, masker, onResult: (result) => results.push(result) }).all(flows)
    const vetted = new Map<string, Vetted>()
    // Writes go last: the faster app takes more of them, after which the two no longer hold the same data.
    results.sort((a, b) => Number(isWrite(a.step.method)) - Number(isWrite(b.step.method)) || a.order[0] - b.order[0])
    for (const result of results) {
      const route = `${result.step.method} ${masker.text(result.step.url)}`
      if (vetted.has(route)) continue
      const { parity, reason, caveats } = judge(result, accepts, ['Express', 'Fastify'])
      const requests = reason === undefined ? examiner.sent.get(result.request) : undefined
      const unfit = requests === undefined || isWrite(result.step.method) ? undefined : await unfitGateways(requests)
      vetted.set(route, { route, parity, reason: reason && masker.text(reason), caveats: caveats.map((text) => masker.text(text)), requests, unfit })
    }
    return [...vetted.values()]
  } finally {
    await Promise.all([...clients.values()].map(async (client) => await client.close()))
  }
}

function judge (result: Partial<Result> & { request: Request }, accepts: Accepts, names: [string, string]): Omit<Vetted, 'route'> {
  const { request, answers, differences = [], skipped, error } = result
  const refuse = (parity: Vetted['parity'], reason: string): Omit<Vetted, 'route'> => ({ parity, reason, caveats: [] })
  if (skipped !== undefined) return refuse('unknown', `Not sent: ${skipped}.`)
  if (error !== undefined) return refuse('unknown', `The check failed: ${error}.`)

  const [expected, status] = [answers?.legacy?.status, answers?.fastify?.status]
  if (status === undefined || status !== expected) return refuse('differ', `${names[0]} answers ${expected}, and ${names[1]} ${status ?? 'gives no answer'}.`)
  const placesOf = (some: typeof differences): string => abridged([...new Set(some.map(({ where }) => where))], 3)
  const inBody = differences.filter(({ part }) => part === 'body')
  const open = inBody.filter((difference) => accepts(request, difference) === undefined)
  if (open.length > 0) return refuse('differ', `The answers differ at ${placesOf(open)}. See \`crossfade parity\`.`)

  const inHeaders = differences.filter(({ part }) => part !== 'body')
  const parity = inHeaders.length > 0 ? 'headers differ' : 'match'
  if (status > 299) return refuse(parity, `Both apps answer ${status}.${HINTS[status] ?? ''}`)
  if (request.method === 'HEAD') return refuse(parity, 'HEAD is not measured. Use GET.')
  if (String(answers?.legacy?.headers['content-type']).startsWith('text/event-stream')) return refuse(parity, 'An event stream has no end to time.')
  const caveats = []
  if (inHeaders.length > 0) caveats.push(`The apps may not do quite the same work: they differ in ${placesOf(inHeaders)}.`)
  if (inBody.length > 0) caveats.push(`The config accepts a difference at ${placesOf(inBody)}.`)
  return { parity, caveats }
}
