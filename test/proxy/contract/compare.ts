import { createHash } from 'node:crypto'
import http from 'node:http'
import { listen } from '../../support/servers.js'

/*
 * Each part of the contract takes `front(t, handler, events)`, which puts a gateway before an app and returns its URL.
 * `events` holds the app's further server listeners, such as `upgrade`. `front.inProcess` is set where the app writes to the
 * client's own socket, so that what it says of the connection is meant for the client.
 */

export function withEvents (server, events = {}) {
  for (const [name, listener] of Object.entries(events)) server.on(name, listener)
  return server
}

/** The same app twice: alone, and behind the gateway. */
export async function bothWays (t, front, handler, events) {
  const direct = await listen(t, withEvents(http.createServer(handler), events))
  const proxied = await front(t, handler, events)
  return async function same (name, observe) {
    const expected = await observe(direct)
    t.strictSame(await observe(proxied), expected, name)
    return expected
  }
}

export const digest = (bytes) => `${bytes.length} bytes, ${createHash('sha1').update(bytes).digest('hex')}`

const PER_HOP = /^(:|x-forwarded-|(connection|keep-alive|transfer-encoding|date|host)$)/

/** The fields that must cross unchanged. */
export const endToEnd = (headers) => Object.fromEntries(Object.entries(headers).filter(([name]) => !PER_HOP.test(name)))
