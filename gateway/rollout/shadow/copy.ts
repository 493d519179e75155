import { type Answer, type Asked, type RawAnswer, readAnswer } from '../../compare/answer.js'
import { ask, type NoReply, type Reply } from '../../proxy/ask.js'
import { SHADOW_HEADER } from '../../proxy/headers.js'
import { type HeaderList, pairsOf } from '../../proxy/transports/transport.js'
import type { Captured } from './capture.js'

/** How far a compressed body may grow. */
const INFLATION = 4

function recordOf (list: HeaderList): RawAnswer['headers'] {
  const headers: Record<string, string[]> = Object.create(null)
  for (const [name, value] of pairsOf(list)) (headers[name.toLowerCase()] ??= []).push(value)
  return headers
}

/** A live request that has been answered, ready to be put to either app again. */
export class Copy {
  readonly request: Asked
  readonly #captured: Captured

  constructor (captured: Captured) {
    const { arrival: { request, outgoing }, body } = captured
    const kept = pairsOf(outgoing.headers).filter(([name]) => !/^(content-length|transfer-encoding|expect|trailer|te|x-forwarded-.*)$/i.test(name))
    this.#captured = captured
    this.request = { method: request.method, url: request.target, headers: recordOf(kept.flat()), body }
  }

  /** A `recheck` does not name the client, so that it is not counted against their rate limit. */
  async send (side: 'legacy' | 'fastify', purpose: 'copy' | 'recheck'): Promise<Reply | NoReply> {
    const { arrival: { site, outgoing, req }, body, reply, headOnly } = this.#captured
    const { timeout, maxBodySize } = site.config.rollout.shadow
    const dropped = purpose === 'copy' ? /^expect$/i : /^(expect|x-forwarded-for)$/i
    const headers = [...pairsOf(outgoing.headers).filter(([name]) => !dropped.test(name)).flat(), SHADOW_HEADER, purpose]
    const options = { timeout, maxBytes: maxBodySize, clientHeaders: req.headers, headOnlyAt: headOnly ? reply.head.status : undefined }
    return await ask(site.upstream(side), { ...outgoing, headers, body: body ?? null }, options)
  }

  get maxBodySize (): number {
    return this.#captured.arrival.site.config.rollout.shadow.maxBodySize
  }

  read ({ head, body }: Reply): Answer {
    return readAnswer({ status: head.status, headers: recordOf(head.headers), body }, INFLATION * this.maxBodySize)
  }
}
