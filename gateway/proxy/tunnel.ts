import type { Duplex } from 'node:stream'

/** Joins two connections byte for byte. Each may finish sending while the other goes on. */
export function join (client: Duplex, upstream: Duplex): void {
  upstream.allowHalfOpen = true
  feed(client, upstream)
  feed(upstream, client)
}

function feed (from: Duplex, to: Duplex): void {
  from.on('error', () => to.destroy())
  // What `from` said last, such as a close frame, is written out before `to` is closed.
  from.on('close', () => to.end(() => to.destroy()))
  from.pipe(to)
}
