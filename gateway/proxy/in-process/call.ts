import { type IncomingMessage, ServerResponse } from 'node:http'
import type { App } from '../../apps/app.js'
import type { RequestFacts } from '../../routing/request.js'
import type { Decision } from '../../routing/router.js'
import { addedHeaders } from '../added-headers.js'
import { hasBody } from '../body.js'
import { onClientGone } from '../connections.js'
import { answerFor, type Failure } from '../failures.js'
import { requestHeaders } from '../headers.js'
import { type Arrival, CLIENT_LEFT, type Listener, type Witness } from '../outcome.js'
import { answerAndClose } from '../refusals.js'
import { type Routed, type Site, timeoutFor } from '../site.js'
import type { Outgoing } from '../transports/transport.js'
import { callHandler } from './dial.js'
import { prepareRequest } from './request.js'
import { addToHead, isEventStream, tapBody, writtenHead } from './response.js'

const CALL = Symbol('call')
const NO_HEADERS: string[] = []

type Watched = ServerResponse & { [CALL]: LocalCall }

const nodeWriteHead = ServerResponse.prototype.writeHead as (status: number, reason?: unknown, headers?: unknown) => unknown

/** Shared by all requests, so that watching one allocates no function. Node calls it for an implicit head too. */
function writeHead (this: Watched, status: number, reason?: unknown, headers?: unknown): ServerResponse {
  const call = this[CALL]
  call.listener.beforeHead(this)
  nodeWriteHead.call(this, status, reason, headers)
  call.onHead()
  return this
}

/** One request, answered by an app in this process on the client's own socket. */
export class LocalCall implements Arrival {
  readonly site: Site
  readonly request: RequestFacts
  readonly decision: Decision
  readonly req: IncomingMessage
  readonly listener: Listener
  readonly started = performance.now()
  headMs: number | undefined
  readonly #routed: Routed
  readonly #res: ServerResponse
  readonly #app: App
  #outgoing: Outgoing | undefined
  #witness: Witness | undefined
  #timer: NodeJS.Timeout | undefined
  #done = false

  constructor (routed: Routed, listener: Listener, req: IncomingMessage, res: ServerResponse, app: App) {
    this.site = routed.site
    this.request = routed.request
    this.decision = routed.decision
    this.req = req
    this.listener = listener
    this.#routed = routed
    this.#res = res
    this.#app = app
    this.#witness = listener.witness(this)
    if (this.#witness?.onData !== undefined) this.#tap(this.#witness)
    ;(res as Watched)[CALL] = this
    res.writeHead = writeHead as never
    prepareRequest(req, routed)
  }

  get status (): number {
    return this.#res.statusCode
  }

  /** Only a shadow needs it, and asks before the app has touched the request. */
  get outgoing (): Outgoing {
    const { req, decision } = this
    return (this.#outgoing ??= {
      method: this.request.method,
      target: decision.target,
      host: '',
      headers: requestHeaders(req, this.#routed.forwarded, decision.strippedPrefix, false),
      body: hasBody(req) ? req : null,
      handshake: false
    })
  }

  start (): void {
    const res = this.#res
    callHandler(this.#app, this.req, res, (error) => this.#fail('broken', error))
    if (this.#done) return
    // A shadow must still see the request's body end.
    if (res.writableEnded && this.#witness?.onData === undefined) return this.#finish(res.statusCode, undefined)
    onClientGone(res, () => this.#onClose())
    if (this.headMs === undefined) this.#watch('response')
  }

  onHead (): void {
    const res = this.#res
    const { config } = this.site
    const { rule, upstream } = this.decision
    this.headMs = performance.now() - this.started
    clearTimeout(this.#timer)
    if (this.#done) return
    const head = rule?.deprecation === undefined && this.#witness?.onHead === undefined ? undefined : writtenHead(res)
    if (head !== undefined) this.#witness?.onHead?.(head)
    const added = addedHeaders(config, rule, upstream, head?.headers ?? NO_HEADERS)
    if (added !== undefined) addToHead(res, added)
    if (isEventStream(res)) this.listener.onOpenEnded(this.req, res, 'events')
    else this.#watch('idle')
  }

  #tap (witness: Witness): void {
    const { req } = this
    tapBody(this.#res, (chunk) => witness.onData!(chunk))
    // Some of the body may have come already.
    if (req.readableLength > 0) {
      const early: Buffer = req.read(req.readableLength)
      req.unshift(early)
      witness.onUpload?.(early)
    }
    // The parser's side of the stream, since a data listener would take the body from the app.
    const push = req.push.bind(req)
    req.push = (chunk: Buffer | null): boolean => {
      if (chunk !== null) witness.onUpload?.(chunk)
      return push(chunk)
    }
  }

  #watch (kind: 'response' | 'idle'): void {
    const ms = timeoutFor(kind, this.#routed, this.site.upstream(this.decision.upstream))
    if (ms === 0) return
    const { req } = this
    let written = kind === 'idle' ? req.socket.bytesWritten : 0
    this.#timer = setTimeout(() => {
      const moved = kind === 'idle' && written !== (written = req.socket.bytesWritten)
      const waitingForClient = this.#res.writableEnded || this.#res.writableNeedDrain || (!req.complete && req.readableLength === 0)
      if (moved || waitingForClient) this.#timer!.refresh()
      else this.#fail('timeout', new Error(`nothing came for ${ms} ms (timeouts.${kind})`))
    }, ms).unref()
  }

  /** The app still holds the response and may write to it, so the answer goes past it, and the connection ends. */
  #fail (failure: Failure, error: Error): void {
    const res = this.#res
    if (this.#done || res.writableEnded) return
    const [status, detail] = answerFor(failure)
    const canAnswer = !res.headersSent && res.socket !== null
    this.#finish(res.headersSent ? res.statusCode : status, failure, error)
    if (canAnswer) answerAndClose(res.socket!, status, detail)
    else res.destroy()
  }

  #onClose (): void {
    const res = this.#res
    const { socket } = this.req
    const byApp = !res.writableEnded && socket !== null && !socket.readableEnded && !/^(read|write)$/.test((socket.errored as NodeJS.ErrnoException | null)?.syscall ?? '')
    if (res.headersSent) this.#finish(res.statusCode, byApp ? 'cut' : undefined)
    else this.#finish(byApp ? answerFor('broken')[0] : CLIENT_LEFT, byApp ? 'broken' : undefined)
  }

  #finish (status: number, failure: Failure | undefined, error?: Error): void {
    if (this.#done) return
    this.#done = true
    clearTimeout(this.#timer)
    const { request, decision } = this
    const ms = performance.now() - this.started
    const whole = this.#res.writableEnded
    this.listener.onOutcome({ request, decision, upstream: decision.upstream, status, whole, failure, error, headMs: this.headMs ?? ms, ms }, this.#witness)
  }
}
