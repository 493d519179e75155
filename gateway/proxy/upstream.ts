import type { Logger } from 'pino'
import type { App } from '../apps/app.js'
import { readAuthority } from '../config/authority.js'
import type { Config, Upstream as UpstreamConfig } from '../config/schema.js'
import { codeOf } from '../errors.js'
import { memoryDialer } from './in-process/dial.js'
import { type Dial, dialer } from './transports/dial.js'
import { Http2Transport } from './transports/http2.js'
import { PooledTransport } from './transports/pooled.js'
import { StreamedTransport } from './transports/streamed.js'
import type { Outgoing, Receiver, Transport } from './transports/transport.js'

/** How long an address that could not be reached is passed over before one request tries it again. */
const REST_MS = 1000

/** One address of an upstream. */
export class Member {
  readonly url: URL
  /** Zero while the address answers. */
  restUntil = 0
  /** A refusal is instant and costs nothing to meet again. Silence costs the whole connect timeout. */
  silent = false
  readonly #pooled: Transport
  readonly #streamed: Transport
  readonly #http2: Transport | undefined

  constructor (url: URL, http2: boolean, dial: Dial) {
    this.url = url
    this.#pooled = new PooledTransport(this.url.origin, dial)
    this.#streamed = new StreamedTransport(dial)
    this.#http2 = http2 ? new Http2Transport(this.url, dial) : undefined
  }

  /** `plain` marks a request that undici writes exactly as the client did. */
  send (request: Outgoing, receiver: Receiver, plain: boolean, fresh: boolean): void {
    const transport = request.handshake ? this.#streamed : this.#http2 ?? (plain ? this.#pooled : this.#streamed)
    transport.send(request, receiver, fresh)
  }

  close (): void {
    for (const transport of [this.#pooled, this.#streamed, this.#http2]) transport?.close()
  }
}

/** An app behind the gateway: its addresses, and which of them are alive. */
export class Upstream {
  readonly name: string
  readonly config: UpstreamConfig
  /** Set when the app runs in this process. */
  readonly app: App | undefined
  readonly #members: Member[]
  readonly #connectTimeout: number
  readonly #log: Logger
  #turn = 0

  constructor (name: string, config: UpstreamConfig, defaults: Config['timeouts'], log: Logger, app?: App) {
    this.app = app
    this.name = name
    this.config = config
    this.#log = log
    this.#connectTimeout = config.timeouts?.connect ?? defaults.connect
    const options = { timeout: this.#connectTimeout, ca: readAuthority(config.ca), servername: config.servername }
    this.#members = app === undefined
      ? config.urls.map((text) => new URL(text)).map((url) => new Member(url, config.http2, dialer(url, options)))
      : [new Member(new URL('http://in-process'), false, memoryDialer(app))]
  }

  /**
   * The address to try next, or undefined when none is left. `place` (0 to 100) pins a client to one address.
   * With `lastResort`, no other app could answer, so even a silent address is worth the wait.
   */
  pick (tried: readonly Member[] | undefined, place: number | undefined, lastResort: boolean): Member | undefined {
    const members = this.#members
    const first = place === undefined ? this.#turn : Math.floor(place * 1e4)
    let resting: Member | undefined
    for (let step = 0; step < members.length; step++) {
      const at = (first + step) % members.length
      const member = members[at]!
      if (tried?.includes(member)) continue
      if (member.restUntil === 0 || this.#wake(member)) {
        this.#turn = at + 1
        return member
      }
      if (lastResort || !member.silent) resting ??= member
    }
    return resting
  }

  reached (member: Member): void {
    if (member.restUntil === 0) return
    member.restUntil = 0
    this.#log.info({ upstream: this.name, url: member.url.origin }, 'upstream is back')
  }

  missed (member: Member, error: Error): void {
    if (member.restUntil === 0) {
      this.#log.warn({ upstream: this.name, url: member.url.origin, code: codeOf(error), reason: error.message }, 'upstream cannot be reached')
    }
    member.restUntil = performance.now() + REST_MS
    member.silent = codeOf(error) !== 'ECONNREFUSED'
  }

  close (): void {
    for (const member of this.#members) member.close()
  }

  /** Lets one request through to a rested address, and holds the others back until that one knows more. */
  #wake (member: Member): boolean {
    const now = performance.now()
    if (now < member.restUntil) return false
    member.restUntil = now + this.#connectTimeout
    return true
  }
}
