import type { IncomingHttpHeaders } from 'node:http'
import { isPlain } from './body.js'
import type { Call, Head, Outgoing, Receiver } from './transports/transport.js'
import type { Upstream } from './upstream.js'

export interface Reply { head: Head, body: Buffer }

/** Why an app gave no reply that can be used. */
export type NoReply = 'unreachable' | 'broken' | 'timeout' | 'too-large'

export interface AskOptions {
  timeout: number
  maxBytes: number
  clientHeaders: IncomingHttpHeaders
  /** An answer with this status is wanted only for its head, and is given with an empty body. */
  headOnlyAt?: number
}

/** Sends a request of the gateway's own and collects the answer. It is never sent twice, and never rejects. */
export async function ask (upstream: Upstream, request: Outgoing, { timeout, maxBytes, clientHeaders, headOnlyAt }: AskOptions): Promise<Reply | NoReply> {
  const member = upstream.pick(undefined, undefined, false)
  if (member === undefined) return 'unreachable'
  const outgoing = { ...request, host: upstream.config.preserveHost ? clientHeaders.host ?? '' : member.url.host }

  return await new Promise((resolve) => {
    const chunks: Buffer[] = []
    let size = 0
    let head: Head | undefined
    let call: Call | undefined
    let done = false
    const settle = (result: Reply | NoReply): void => {
      done = true
      clearTimeout(timer)
      resolve(result)
    }
    const stop = (result: Reply | NoReply): void => {
      if (done) return
      settle(result)
      call?.abort()
    }
    const timer = setTimeout(() => stop(call === undefined ? 'unreachable' : 'timeout'), timeout).unref()

    const receiver: Receiver = {
      onSending (sending) {
        upstream.reached(member)
        call = sending
        return !done
      },
      onInterim () {},
      onHead (received) { head = received },
      onData (chunk) {
        if (head!.status === headOnlyAt) stop({ head: head!, body: Buffer.alloc(0) })
        else if ((size += chunk.length) > maxBytes) stop('too-large')
        else chunks.push(chunk)
        return true
      },
      onEnd: () => settle({ head: head!, body: Buffer.concat(chunks) }),
      onSwitch (_head, socket) {
        socket.destroy()
        settle('broken')
      },
      onError (error) {
        if (call === undefined) upstream.missed(member, error)
        // undici objects to a 304 with a Content-Length, which is a whole answer all the same.
        settle(head?.status === 304 ? { head, body: Buffer.alloc(0) } : call === undefined ? 'unreachable' : 'broken')
      }
    }
    member.send(outgoing, receiver, isPlain({ headers: clientHeaders }, outgoing), false)
  })
}
