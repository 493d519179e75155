import type { EventEmitter } from 'node:events'
import type { IncomingMessage } from 'node:http'
import type { Writable } from 'node:stream'
import { abandoned, type HeaderList } from './transport.js'

/**
 * Streams a client's body to an upstream with backpressure. It outlives the response, since an app may answer
 * first and read on. `wire` is the socket or stream below `sink`: Node stops passing its events up after a response.
 */
export function upload (body: IncomingMessage, sink: Writable, wire: EventEmitter, addTrailers: (trailers: HeaderList) => void): void {
  const client = body.socket
  const onData = (chunk: Buffer): void => {
    if (!sink.write(chunk)) body.pause()
  }
  const onDrain = (): void => { body.resume() }
  const onEnd = (): void => {
    detach()
    if (body.rawTrailers.length > 0) addTrailers(body.rawTrailers)
    sink.end()
  }
  // A cut upload must reach the app as cut, never as a shorter body.
  const onClientGone = (): void => {
    if (!body.complete || body.destroyed) sink.destroy(abandoned())
  }
  // The app has stopped reading. The rest is dropped, so that the client can finish and use its connection again.
  const onUpstreamGone = (): void => {
    detach()
    body.resume()
  }
  const detach = (): void => {
    body.off('data', onData).off('end', onEnd)
    client.off('close', onClientGone)
    sink.off('drain', onDrain)
    wire.off('drain', onDrain).off('close', onUpstreamGone)
  }

  client.on('close', onClientGone)
  sink.on('drain', onDrain)
  wire.on('drain', onDrain).on('close', onUpstreamGone)
  body.on('data', onData).on('end', onEnd).resume()
}
