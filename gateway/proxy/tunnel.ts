import type { Duplex } from 'node:stream'

/** Joins two connections byte for byte. Each may finish sending while the other goes on. */
export function join (client: Duplex, upstream: Duplex): void {
  upstream.allowHalfOpen = true
  feed(client, upstream)
  feed(upstream, client)
}

/** Carries the upstream's bytes to the client, and drops the client's. */
export function passRefusal (client: Duplex, upstream: Duplex): void {
  feed(upstream, client)
  passEnd(client, upstream)
  client.on('close', () => upstream.destroy()).resume()
}

function feed (from: Duplex, to: Duplex): void {
  from.on('error', () => to.destroy())
  // What `from` said last, such as a close frame, is written out before `to` is closed.
  from.on('close', () => setImmediate(() => to.end(() => to.destroy())))
  from.pipe(to, { end: false })
  passEnd(from, to)
}

function passEnd (from: Duplex, to: Duplex): void {
  // A TLS socket that is ended from within one of its own reads loses the records that it has yet to decrypt.
  const end = (): void => { setImmediate(() => to.end()) }
  if (from.readableEnded) end()
  else from.once('end', end)
}
