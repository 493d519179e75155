import type { Socket } from 'node:net'
import { Client, type Dispatcher } from 'undici'
import { ContinueFilter } from './continue-filter.js'
import type { Dial } from './dial.js'
import {
  abandoned, type Call, type HeaderList, IDLE_CONNECTION_MS, type Outgoing, type Receiver, RESPONSE_HEADER_BYTES, type Transport
} from './transport.js'

const NO_HEADERS: HeaderList = []

/**
 * The fast path: whole requests over undici's `dispatch`. It keeps its own stack of idle connections, because
 * undici's Pool scans every connection for a free one, and thousands of open streams would slow each request.
 */
export class PooledTransport implements Transport {
  readonly #origin: string
  readonly #dial: Dial
  #idle: Connection[] = []
  #closed = false

  constructor (origin: string, dial: Dial) {
    this.#origin = origin
    this.#dial = dial
  }

  send (request: Outgoing, receiver: Receiver, fresh: boolean): void {
    const connection = (fresh ? undefined : this.#idle.pop()) ?? new Connection(this.#origin, this.#dial, this)
    connection.send(request, receiver)
  }

  release (connection: Connection): void {
    if (this.#closed) connection.close()
    else this.#idle.push(connection)
  }

  forget (connection: Connection): void {
    const at = this.#idle.indexOf(connection)
    if (at !== -1) this.#idle.splice(at, 1)
  }

  close (): void {
    this.#closed = true
    for (const connection of this.#idle.splice(0)) connection.close()
  }
}

/** One socket, carrying one request at a time. It is undici's handler too, so a request allocates none. */
class Connection implements Dispatcher.DispatchHandler, Call {
  readonly #pool: PooledTransport
  readonly #client: Client
  readonly #filter = new ContinueFilter()
  #receiver: Receiver | undefined
  #abort: ((error: Error) => void) | undefined
  #resume: (() => void) | undefined
  #used = false

  constructor (origin: string, dial: Dial, pool: PooledTransport) {
    this.#pool = pool
    this.#client = new Client(origin, {
      connect: (_options, done) => dial('http/1.1', (error, socket) => error ? done(error, null) : done(null, this.#adopt(socket))),
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: IDLE_CONNECTION_MS,
      keepAliveTimeoutThreshold: 1000,
      maxHeaderSize: RESPONSE_HEADER_BYTES
    })
    this.#client.on('disconnect', () => {
      if (this.#receiver === undefined) pool.forget(this)
    })
  }

  send ({ method, target, host, headers, body }: Outgoing, receiver: Receiver): void {
    this.#receiver = receiver
    this.#abort = undefined
    // Without a fixed servername, undici reconnects whenever the Host header changes.
    const options = { method, path: target, headers: ['host', host, ...headers], body: body as Buffer | null, reset: false, servername: 'fixed' }
    this.#client.dispatch(options, this)
  }

  close (): void {
    this.#client.destroy(() => {})
  }

  abort (): void {
    this.#abort?.(abandoned())
  }

  resume (): void {
    this.#resume?.()
  }

  onConnect (abort: (error?: Error) => void): void {
    // undici can queue a request again on a new socket, which would run a write twice.
    const again = this.#abort !== undefined
    this.#abort = abort
    this.#filter.expectResponse()
    if (again || !this.#receiver!.onSending(this, this.#used)) abort(abandoned())
    this.#used = true
  }

  onHeaders (status: number, headers: Buffer[], resume: () => void, statusText: string): boolean {
    const head = { status, reason: asBytes(statusText), headers: asText(headers) }
    this.#resume = resume
    if (status >= 100 && status < 200) this.#receiver!.onInterim(head)
    else this.#receiver!.onHead(head)
    return true
  }

  onData (chunk: Buffer): boolean {
    return this.#receiver!.onData(chunk)
  }

  onComplete (trailers: string[] | null): void {
    const receiver = this.#receiver!
    this.#receiver = this.#resume = undefined
    this.#pool.release(this)
    receiver.onEnd(trailers?.length ? asText(trailers as unknown as Buffer[]) : NO_HEADERS)
  }

  onError (error: Error): void {
    const receiver = this.#receiver
    this.#receiver = this.#resume = undefined
    queueMicrotask(() => this.close())
    receiver?.onError(error)
  }

  #adopt (socket: Socket): Socket {
    this.#used = false
    const push = socket.push.bind(socket)
    socket.push = (chunk: Buffer | null): boolean => push(chunk && this.#filter.pass(chunk))
    return socket
  }
}

function asText (list: Buffer[]): HeaderList {
  return list.map((bytes) => bytes.toString('latin1'))
}

/** undici reads the reason phrase as UTF-8. */
function asBytes (text: string): string {
  return /[^ -~]/.test(text) ? Buffer.from(text).toString('latin1') : text
}
