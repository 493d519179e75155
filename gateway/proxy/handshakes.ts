import { type IncomingMessage, type Server, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { hasBody } from './body.js'
import { serialise } from './headers.js'
import { pairsOf } from './transports/transport.js'

const handshakes = new WeakSet<IncomingMessage>()

export function isHandshake (req: IncomingMessage): boolean {
  return handshakes.has(req)
}

/** Sends Upgrade and CONNECT requests down the same path as any other, so that the app decides them. */
export function routeHandshakes (server: Server): void {
  const onHandshake = (req: IncomingMessage, socket: Socket, early: Buffer): void => {
    // Node has taken its own error listener off this socket.
    socket.off('error', ignore).on('error', ignore)
    socket.unshift(early)
    afterEarlierResponses(socket, () => {
      if (isOnlyAnOffer(req)) serveAsPlainRequest(server, req, socket)
      else serveAsHandshake(server, req, socket)
    })
  }
  server.on('upgrade', onHandshake).on('connect', onHandshake)
}

function ignore (): void {}

/** A handshake may be pipelined behind requests that are still being answered. */
function afterEarlierResponses (socket: Socket, next: () => void): void {
  const current = (socket as Socket & { _httpMessage?: ServerResponse | null })._httpMessage
  if (socket.destroyed) return
  if (!current) return next()
  const stop = passDrain(socket, current)
  current.once('close', () => {
    stop()
    afterEarlierResponses(socket, next)
  })
}

/** Node stops telling responses that the socket has room once it hands the socket over. */
function passDrain (socket: Socket, res: ServerResponse): () => void {
  const onDrain = (): void => { res.emit('drain') }
  socket.on('drain', onDrain)
  return () => socket.off('drain', onDrain)
}

/** A tunnel to h2c would carry later requests past every rule, and Node does not parse a handshake's body. */
function isOnlyAnOffer (req: IncomingMessage): boolean {
  return req.method !== 'CONNECT' && (/\bh2c?\b/i.test(req.headers.upgrade ?? '') || hasBody(req) || req.httpVersion !== '1.1')
}

/** Declines the offer, as RFC 9110 7.8 allows, by giving the request back to Node's parser without it. */
function serveAsPlainRequest (server: Server, req: IncomingMessage, socket: Socket): void {
  const headers = pairsOf(req.rawHeaders).filter(([name]) => name.toLowerCase() !== 'upgrade').flat()
  socket.unshift(serialise(`${req.method} ${req.url} HTTP/${req.httpVersion}`, headers))
  server.emit('connection', socket)
}

function serveAsHandshake (server: Server, req: IncomingMessage, socket: Socket): void {
  const res = new ServerResponse(req)
  res.shouldKeepAlive = false
  res.assignSocket(socket)
  passDrain(socket, res)
  res.on('finish', () => socket.resume().destroySoon())
  socket.setTimeout(0)
  handshakes.add(req)
  server.emit('request', req, res)
}
