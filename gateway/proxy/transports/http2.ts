import http2 from 'node:http2'
import type { Dial } from './dial.js'
import { abandoned, type Head, type HeaderList, type Outgoing, pairsOf, type Receiver, type Transport } from './transport.js'
import { upload } from './upload.js'

const { NGHTTP2_CANCEL, NGHTTP2_NO_ERROR } = http2.constants

/** RFC 9113 6.5.2 advises servers to allow at least this many. */
const STREAMS_PER_SESSION = 100

interface Link { session: http2.ClientHttp2Session, streams: number, used: boolean }
type Waiter = (error: Error | null) => void

/** HTTP/2, over TLS or in the clear with prior knowledge. Full sessions get a sibling, so open streams block nobody. */
export class Http2Transport implements Transport {
  readonly #origin: URL
  readonly #dial: Dial
  readonly #links = new Set<Link>()
  #waiting: Waiter[] | undefined
  #closed = false

  constructor (origin: URL, dial: Dial) {
    this.#origin = origin
    this.#dial = dial
  }

  send (request: Outgoing, receiver: Receiver, fresh: boolean): void {
    const link = fresh ? undefined : [...this.#links].find(hasRoom)
    if (link === undefined) {
      return this.#connect((error) => error ? receiver.onError(error) : this.send(request, receiver, false))
    }
    let stream: http2.ClientHttp2Stream
    const call = { abort: () => stream.destroy(abandoned()), resume: () => stream.resume() }
    if (!receiver.onSending(call, link.used)) return receiver.onError(abandoned())
    try {
      const streamed = request.body !== null && !Buffer.isBuffer(request.body)
      stream = link.session.request(this.#fieldsOf(request), { endStream: request.body === null, waitForTrailers: streamed })
    } catch (error) {
      return receiver.onError(error as Error)
    }
    link.used = true
    link.streams++
    stream.on('close', () => {
      if (--link.streams === 0 && (this.#closed || this.#links.size > 1)) link.session.close()
    })
    carry(stream, request, receiver)
  }

  close (): void {
    this.#closed = true
    for (const { session } of this.#links) session.close()
  }

  /** Waits for the server's settings: until they come, nothing shows that it speaks HTTP/2 at all. */
  #connect (waiter: Waiter): void {
    if (this.#waiting !== undefined) {
      this.#waiting.push(waiter)
      return
    }
    const waiting = this.#waiting = [waiter]
    const settle = (error: Error | null): void => {
      if (this.#waiting === waiting) this.#waiting = undefined
      for (const next of waiting.splice(0)) next(error)
    }
    this.#dial('h2', (error, socket) => {
      if (error) return settle(error)
      const session = http2.connect(this.#origin, { createConnection: () => socket, maxSessionMemory: 100, settings: { enablePush: false } })
      const link = { session, streams: 0, used: false }
      const timer = setTimeout(() => session.destroy(), this.#dial.timeout)
      session.once('remoteSettings', () => {
        clearTimeout(timer)
        this.#links.add(link)
        settle(hasRoom(link) ? null : new Error('the HTTP/2 upstream takes no streams'))
      })
      session.on('error', settle).on('goaway', () => this.#links.delete(link)).on('close', () => {
        clearTimeout(timer)
        this.#links.delete(link)
        settle(new Error('the upstream did not answer in HTTP/2'))
      })
    })
  }

  #fieldsOf ({ method, target, host, headers }: Outgoing): http2.OutgoingHttpHeaders {
    const fields = grouped(headers)
    delete fields['transfer-encoding']
    delete fields['http2-settings']
    // HTTP/2 has no absolute form: the authority travels apart from the path.
    const path = target.replace(/^https?:\/\/[^/?]*\/?/i, '/')
    return { ...fields, ':method': method, ':path': path, ':authority': host || this.#origin.host }
  }
}

function hasRoom ({ session, streams }: Link): boolean {
  return !session.closed && !session.destroyed && streams < Math.min(STREAMS_PER_SESSION, session.remoteSettings.maxConcurrentStreams ?? Infinity)
}

/** Node refuses to send some fields twice over HTTP/2, so repeats are joined as RFC 9110 5.3 allows. */
function grouped (list: HeaderList): Record<string, string> {
  const fields: Record<string, string> = Object.create(null)
  for (const [spelling, value] of pairsOf(list)) {
    const name = spelling.toLowerCase()
    fields[name] = name in fields ? `${fields[name]}${name === 'cookie' ? ';' : ','} ${value}` : value
  }
  return fields
}

function listOf (fields: http2.IncomingHttpHeaders, raw: HeaderList | undefined): HeaderList {
  const pairs = raw === undefined
    ? Object.entries(fields).flatMap(([name, values]) => [values ?? []].flat().map((value) => [name, String(value)]))
    : pairsOf(raw)
  return pairs.filter(([name]) => !name!.startsWith(':')).flat()
}

function headOf (fields: http2.IncomingHttpHeaders, raw?: HeaderList): Head {
  return { status: Number(fields[':status']), reason: undefined, headers: listOf(fields, raw) }
}

function carry (stream: http2.ClientHttp2Stream, { body }: Outgoing, receiver: Receiver): void {
  let trailers: HeaderList = []
  let answered = false
  let ended = false
  const end = (error?: Error): void => {
    if (ended) return
    ended = true
    if (error) receiver.onError(error)
    else receiver.onEnd(trailers)
  }
  const cut = (): Error => new Error(`the HTTP/2 stream was closed with code ${stream.rstCode ?? NGHTTP2_CANCEL}`)

  stream.on('headers', (fields, _flags, raw?: HeaderList) => receiver.onInterim(headOf(fields, raw)))
  stream.on('trailers', (fields, _flags, raw?: HeaderList) => { trailers = listOf(fields, raw) })
  stream.on('response', (fields, _flags, raw?: HeaderList) => {
    answered = true
    receiver.onHead(headOf(fields, raw))
  })
  stream.on('data', (chunk: Buffer) => {
    if (!ended && !receiver.onData(chunk)) stream.pause()
  })
  // Node also ends the readable side of a stream that was reset or lost its session.
  stream.on('end', () => end(answered && (stream.rstCode ?? NGHTTP2_NO_ERROR) === NGHTTP2_NO_ERROR ? undefined : cut()))
  stream.on('error', end).on('close', () => end(cut()))

  if (body === null) return
  if (Buffer.isBuffer(body)) {
    stream.end(body)
    return
  }
  let requestTrailers: HeaderList = []
  stream.on('wantTrailers', () => {
    try {
      stream.sendTrailers(grouped(requestTrailers))
    } catch (error) {
      stream.destroy(error as Error)
    }
  })
  upload(body, stream, stream, (list) => { requestTrailers = list })
}
