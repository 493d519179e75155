import http from 'node:http'
import type { Duplex } from 'node:stream'
import { lengthLast } from '../headers.js'
import type { Dial } from './dial.js'
import { hearLastWords } from './last-words.js'
import {
  abandoned, type Head, IDLE_CONNECTION_MS, type Outgoing, pairsOf, type Receiver, RESPONSE_HEADER_BYTES, type Transport
} from './transport.js'
import { upload } from './upload.js'

/**
 * HTTP/1.1 over Node's own client, for what undici cannot carry unchanged: an upload that goes on after the answer,
 * Expect, request trailers, `OPTIONS *`, unusual framing, and handshakes.
 */
export class StreamedTransport implements Transport {
  readonly #kept: http.Agent
  readonly #single: http.Agent

  constructor (dial: Dial) {
    this.#kept = agentOver(dial, { keepAlive: true, maxFreeSockets: 1024, timeout: IDLE_CONNECTION_MS })
    this.#single = agentOver(dial, { keepAlive: false })
  }

  send (request: Outgoing, receiver: Receiver, fresh: boolean): void {
    let outgoing: http.ClientRequest
    try {
      outgoing = open(request, fresh || request.handshake ? this.#single : this.#kept)
    } catch (error) {
      return receiver.onError(error as Error)
    }
    carry(outgoing, request, receiver)
  }

  close (): void {
    this.#kept.maxFreeSockets = 0
    for (const socket of Object.values(this.#kept.freeSockets).flat()) socket?.destroy()
  }
}

function agentOver (dial: Dial, options: http.AgentOptions): http.Agent {
  const createConnection = (_options: unknown, done: Parameters<Dial>[1]): void => {
    // Uploads use kept connections. A tunnel must go on hearing that its writes fail.
    dial('http/1.1', (error, socket) => done(error, options.keepAlive ? hearLastWords(socket) : socket))
  }
  return Object.assign(new http.Agent(options), { createConnection })
}

function open ({ method, target, host, headers }: Outgoing, agent: http.Agent): http.ClientRequest {
  const outgoing = http.request({ agent, method, path: target, setHost: false, maxHeaderSize: RESPONSE_HEADER_BYTES })
  // Removing them stops Node from adding framing that the client did not send.
  outgoing.removeHeader('content-length')
  outgoing.removeHeader('transfer-encoding')
  outgoing.setHeader('Host', host)
  for (const [name, value] of pairsOf(lengthLast(headers))) outgoing.appendHeader(name, value)
  return outgoing
}

function headOf (message: Pick<http.IncomingMessage, 'statusCode' | 'statusMessage' | 'rawHeaders'>): Head {
  return { status: message.statusCode!, reason: message.statusMessage, headers: message.rawHeaders }
}

function write (outgoing: http.ClientRequest, body: Outgoing['body'], socket: Duplex): void {
  if (body === null || Buffer.isBuffer(body)) {
    outgoing.end(body ?? undefined)
    return
  }
  outgoing.flushHeaders()
  upload(body, outgoing, socket, (trailers) => outgoing.addTrailers(pairsOf(trailers)))
}

function carry (outgoing: http.ClientRequest, { body }: Outgoing, receiver: Receiver): void {
  let response: http.IncomingMessage | undefined
  let ended = false
  const end = (report: () => void): void => {
    if (ended) return
    ended = true
    report()
  }
  const fail = (error: Error): void => end(() => receiver.onError(error))
  const call = { abort: () => outgoing.destroy(abandoned()), resume: () => response?.resume() }

  const onSwitch = (message: http.IncomingMessage, socket: Duplex, early: Buffer): void => {
    socket.unshift(early)
    end(() => receiver.onSwitch(headOf(message), socket))
  }

  outgoing.on('socket', (socket) => {
    if (!receiver.onSending(call, outgoing.reusedSocket)) return call.abort()
    try {
      write(outgoing, body, socket)
    } catch (error) {
      // Node judges the headers only now, and a throw from this listener would end the process.
      outgoing.destroy(error as Error)
    }
  })
  outgoing.on('information', (message) => receiver.onInterim(headOf(message)))
  outgoing.on('upgrade', onSwitch).on('connect', onSwitch)
  outgoing.on('response', (message) => {
    response = message
    message.on('data', (chunk: Buffer) => {
      if (!ended && !receiver.onData(chunk)) message.pause()
    })
    message.on('end', () => end(() => receiver.onEnd(message.rawTrailers))).on('error', fail)
    receiver.onHead(headOf(message))
  })
  outgoing.on('error', (error) => {
    // An app that refuses an upload and hangs up has still answered in full.
    if (response?.complete !== true) fail(error)
  })
}
