import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Duplex } from 'node:stream'
import { clientKey, placeOf } from '../routing/canary.js'
import type { RequestFacts } from '../routing/request.js'
import type { Decision } from '../routing/router.js'
import { addedHeaders } from './added-headers.js'
import { isPlain, isRepeatable, whenBodyIsKnown } from './body.js'
import { onClientGone } from './connections.js'
import { type Failure, remedyFor, sendFailure } from './failures.js'
import { requestHeaders } from './headers.js'
import { type Arrival, CLIENT_LEFT, type Listener, type Witness } from './outcome.js'
import { noteStreamed } from './reclaim.js'
import { Relay, serialiseHead } from './relay.js'
import { type Routed, type Site, timeoutFor } from './site.js'
import type { Call, Head, HeaderList, Outgoing, Receiver } from './transports/transport.js'
import { join, passRefusal } from './tunnel.js'
import type { Member, Upstream } from './upstream.js'

/** One client request, from the decision to the last byte, through as many attempts as `remedyFor` allows. */
export class Exchange implements Arrival, Receiver {
  readonly site: Site
  readonly req: IncomingMessage
  readonly request: RequestFacts
  readonly decision: Decision
  readonly outgoing: Outgoing
  readonly started = performance.now()
  status = CLIENT_LEFT
  headMs: number | undefined
  readonly #routed: Routed
  readonly #listener: Listener
  readonly #res: ServerResponse
  readonly #relay: Relay
  #upstream: Upstream
  #member: Member | undefined
  #tried: Member[] | undefined
  #call: Call | undefined
  #witness: Witness | undefined
  #timer: NodeJS.Timeout | undefined
  /** What an error from the upstream would mean just now. */
  #risk: Failure = 'unreachable'
  #retried = false
  /** The client holds its body back until the app sends a 100, so the silence is the app's. */
  #awaitingContinue = false
  #done = false

  constructor (routed: Routed, listener: Listener, req: IncomingMessage, res: ServerResponse, handshake: boolean) {
    const { site, forwarded, request, decision } = routed
    const { method } = request
    this.#routed = routed
    this.site = site
    this.#listener = listener
    this.req = req
    this.#res = res
    this.#relay = new Relay(req, res)
    this.request = request
    this.decision = decision
    this.#upstream = site.upstream(this.decision.upstream)
    const headers = requestHeaders(req, forwarded, this.decision.strippedPrefix, handshake)
    this.outgoing = { method, target: this.decision.target, host: '', headers, body: null, handshake }
  }

  start (): void {
    const res = this.#res
    // A whole answer can be out before the upstream reports its end, and the app may still be reading the upload.
    onClientGone(res, () => res.writableFinished ? this.#finish(undefined) : this.#abort(undefined))
    whenBodyIsKnown(this.req, (body) => {
      if (this.#done) return
      this.outgoing.body = body
      this.#witness = this.#listener.witness(this)
      this.#tryNextAddress(undefined)
    })
  }

  onSending (call: Call, reused: boolean): boolean {
    this.#upstream.reached(this.#member!)
    if (this.#done) return false
    this.#call = call
    this.#risk = reused ? 'stale' : 'broken'
    this.#watch('response')
    this.#awaitingContinue = this.req.headers.expect !== undefined
    if (this.outgoing.body === this.req) this.req.on('data', (chunk: Buffer) => this.#onUploadData(chunk))
    return true
  }

  onInterim (head: Head): void {
    if (this.#done) return
    this.#risk = 'cut'
    if (head.status === 100) this.#awaitingContinue = false
    this.#timer?.refresh()
    this.#relay.interim(head)
  }

  onHead (head: Head): void {
    if (this.#done) return
    this.#risk = 'cut'
    this.headMs = performance.now() - this.started
    this.#stopWatching()
    this.#listener.beforeHead(this.#res)
    try {
      this.#relay.head(head, addedHeaders(this.site.config, this.decision.rule, this.#upstream.name, head.headers))
    } catch (error) {
      return this.#abort('broken', error as Error)
    }
    this.status = head.status
    this.#witness?.onHead?.(head)
    if (this.#relay.eventStream) this.#listener.onOpenEnded(this.req, this.#res, 'events')
    else this.#watch('idle')
  }

  onData (chunk: Buffer): boolean {
    if (this.#done) return true
    this.#timer?.refresh()
    noteStreamed(chunk.length)
    this.#witness?.onData?.(chunk)
    if (this.#relay.data(chunk)) return true
    if (this.#res.listenerCount('drain') === 0) this.#res.on('drain', () => this.#resume())
    return false
  }

  onEnd (trailers: HeaderList): void {
    if (this.#done) return
    this.#relay.end(trailers)
    this.#finish(undefined)
  }

  onSwitch (head: Head, socket: Duplex): void {
    if (this.#done || !this.outgoing.handshake) {
      socket.destroy()
      return this.#abort('broken', new Error('the upstream switched protocols unasked'))
    }
    const client = this.req.socket
    this.status = head.status
    client.write(serialiseHead(head))
    // Node reports a refused CONNECT this way too. Its body may pass, but no further request may go round the rules.
    if (head.status < 300) join(client, socket)
    else passRefusal(client, socket)
    this.#listener.onOpenEnded(this.req, this.#res, 'tunnel')
    this.#finish(undefined)
  }

  onError (error: Error): void {
    const failure = this.#risk
    const member = this.#member!
    this.#call = undefined
    if (this.#done) return
    this.#stopWatching()
    // undici objects to a 304 with a Content-Length, after the client has had its whole answer.
    if (this.#relay.ended) return this.#finish(undefined)

    switch (remedyFor(failure, { repeatable: isRepeatable(this.outgoing), retried: this.#retried })) {
      case 'next-address':
        this.#upstream.missed(member, error)
        this.#tried = [...this.#tried ?? [], member]
        return this.#tryNextAddress(error)
      case 'new-connection':
        this.#retried = true
        return this.#send(member, true)
      case 'fall-back': return this.#fallBack(failure, error)
      case 'give-up': return this.#finish(failure, error)
    }
  }

  #tryNextAddress (lastError: Error | undefined): void {
    if (this.#done) return
    const upstream = this.#upstream
    const place = upstream.config.balance === 'sticky' ? placeOf(clientKey(this.request, this.site.config.sticky).value) : undefined
    const member = upstream.pick(this.#tried, place, !this.#canFallBack())
    if (member === undefined) this.#fallBack('unreachable', lastError)
    else this.#send(member, false)
  }

  #send (member: Member, fresh: boolean): void {
    this.#member = member
    this.#risk = 'unreachable'
    // An empty Host is how HTTP/1.1 says that the client named none (RFC 9112 3.2).
    this.outgoing.host = this.#upstream.config.preserveHost ? this.req.headers.host ?? '' : member.url.host
    member.send(this.outgoing, this, isPlain(this.req, this.outgoing), fresh)
  }

  #canFallBack (): boolean {
    return this.decision.fallback && this.#upstream.name !== 'legacy'
  }

  #fallBack (failure: Failure, error: Error | undefined): void {
    if (!this.#canFallBack()) return this.#finish(failure, error)
    this.#upstream = this.site.upstream('legacy')
    this.#tryNextAddress(error)
  }

  #onUploadData (chunk: Buffer): void {
    noteStreamed(chunk.length)
    this.#witness?.onUpload?.(chunk)
    this.#awaitingContinue = false
    this.#timer?.refresh()
  }

  #resume (): void {
    this.#timer?.refresh()
    this.#call?.resume()
  }

  #watch (kind: 'response' | 'idle'): void {
    const ms = timeoutFor(kind, this.#routed, this.#upstream)
    if (ms > 0) this.#timer = setTimeout(() => this.#onSilence(kind, ms), ms)
  }

  #stopWatching (): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
  }

  #onSilence (kind: 'response' | 'idle', ms: number): void {
    const req = this.req
    const waitingForClient = this.#res.writableNeedDrain || (!req.complete && !req.isPaused() && !this.#awaitingContinue)
    if (waitingForClient) this.#timer?.refresh()
    else this.#abort('timeout', new Error(`nothing came for ${ms} ms (timeouts.${kind})`))
  }

  #abort (failure: Failure | undefined, error?: Error): void {
    const call = this.#call
    this.#finish(failure, error)
    call?.abort()
  }

  #finish (failure: Failure | undefined, error?: Error): void {
    if (this.#done) return
    this.#done = true
    this.#call = undefined
    this.#stopWatching()
    if (failure !== undefined && this.#res.headersSent) this.#relay.cut()
    else if (failure !== undefined) {
      this.#listener.beforeHead(this.#res)
      sendFailure(this.#res, failure)
      this.status = this.#res.statusCode
    }
    const now = performance.now()
    this.#listener.onOutcome({
      request: this.request,
      decision: this.decision,
      upstream: this.#upstream.name,
      status: this.status,
      whole: this.#relay.ended,
      failure,
      error,
      headMs: this.headMs ?? now - this.started,
      ms: now - this.started
    }, this.#witness)
  }
}
