import type { Accepts } from '../../compare/accept.js'
import type { Answer } from '../../compare/answer.js'
import { type Diagnosed, diagnose } from '../../compare/causes/diagnose.js'
import { generalWhere } from '../../compare/difference.js'
import { standingDifferences } from '../../compare/settle.js'
import type { NoReply, Reply } from '../../proxy/ask.js'
import type { ShedReason } from '../observation.js'
import type { Copy } from './copy.js'

/** For a difference that is new. One that has stood before is asked about only once. */
const MAX_RECHECKS = 8
const MAX_CONFIRMED = 500

export interface Examiner {
  accepts: Accepts
  /** Places, by route, at which a difference has stood through every recheck. */
  confirmed: Set<string>
  route: string
  onRecheck: () => void
  /** Runs work that costs the event loop time, so that the time is counted. */
  timed: <T>(work: () => T) => T
}

export type Finding =
  | { result: 'matched' | 'accepted' }
  | { result: 'differed', legacy: Answer, fastify: Answer | undefined, differences: Diagnosed[] }
  | { result: 'unreachable' }
  | { result: 'shed', reason: ShedReason }

/** Compares Express's live answer with Fastify's answer to the copy, asking both again before a difference counts. */
export async function examine (copy: Copy, live: Reply, first: Reply | NoReply, examiner: Examiner): Promise<Finding> {
  const { accepts, confirmed, route, onRecheck, timed } = examiner
  const { request } = copy
  const keyOf = ({ where, kind }: Diagnosed): string => `${route} ${kind} ${generalWhere(where)}`.slice(0, 300)
  const legacy = [timed(() => copy.read(live))]
  let fastify: Answer[] = []
  let reply = first

  for (let rechecks = 0; ; rechecks++) {
    if (reply === 'unreachable') return { result: 'unreachable' }
    // An answer more than twice the size of Express's differs, though it cannot be kept.
    if (reply === 'too-large' && legacy.some(({ body, content }) => body.length > copy.maxBodySize / 2 || content.kind === 'binary')) return { result: 'shed', reason: 'too-large' }
    const answered = reply
    const differences = typeof answered === 'string'
      ? [noAnswer(legacy[0]!, answered)]
      : timed(() => {
        fastify = [...fastify, copy.read(answered)]
        const standing = standingDifferences(legacy, fastify, { now: Date.now() })
        return diagnose(standing, { request, legacy: legacy[0]!, fastify: fastify[0]! })
      })
    // Copies come on top of real traffic, so a rate limit that only one app has hit says nothing of the port.
    if (differences.some(({ code }) => code === 'rate-limit')) return { result: 'shed', reason: 'unsettled' }
    const open = differences.filter((difference) => accepts(request, difference) === undefined)
    if (open.length === 0) return { result: differences.length === 0 ? 'matched' : 'accepted' }

    const isSettled = typeof answered === 'string' || open.some((difference) => difference.part === 'status' || confirmed.has(keyOf(difference)))
    if (rechecks >= (isSettled ? 1 : MAX_RECHECKS)) {
      if (confirmed.size < MAX_CONFIRMED) for (const difference of open) confirmed.add(Buffer.from(keyOf(difference)).toString())
      return { result: 'differed', legacy: legacy[0]!, fastify: fastify[0], differences: open }
    }

    onRecheck()
    const [again, theirs] = await Promise.all([copy.send('legacy', 'recheck'), copy.send('fastify', 'recheck')])
    if (typeof again === 'string' || again.head.status === 429) return { result: 'shed', reason: 'unsettled' }
    legacy.push(timed(() => copy.read(again)))
    reply = theirs
  }
}

function noAnswer ({ status, body }: Answer, why: NoReply): Diagnosed {
  if (why === 'too-large') {
    return { part: 'body', where: 'body', name: '', kind: 'length', legacy: `${body.length} bytes`, fastify: 'more than maxBodySize', code: 'value-changed' }
  }
  return { part: 'status', where: 'status', name: '', kind: 'missing', legacy: status, fastify: why === 'timeout' ? 'no answer in time' : 'a broken connection', code: 'no-answer' }
}
