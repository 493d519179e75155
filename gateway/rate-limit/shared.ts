import type { Redis } from 'ioredis'
import { type Count, Windows } from './counter.js'

/** Adds to a client's count, and tells every gateway at the moment when it reaches the limit. */
const ADD = `
local count = redis.call('INCRBY', KEYS[1], ARGV[1])
local ttl = redis.call('PTTL', KEYS[1])
if ttl < 0 then
  ttl = tonumber(ARGV[2])
  redis.call('PEXPIRE', KEYS[1], ttl)
end
if count >= tonumber(ARGV[3]) and count - ARGV[1] < tonumber(ARGV[3]) then
  redis.call('PUBLISH', ARGV[4], ARGV[5] .. ' ' .. count .. ' ' .. ttl)
end
return { count, ttl }`

interface Unsent { hits: number, length: number, max: number }

/**
 * One count across gateways. A request is judged on what this gateway knows, and Redis is told afterwards, so no
 * request waits for it. A burst can therefore overshoot by what other gateways let in during one round trip.
 */
export class SharedWindows {
  readonly #redis: Redis
  readonly #subscriber: Redis
  readonly #channel: string
  readonly #windows = new Windows()
  #unsent = new Map<string, Unsent>()
  #isSending = false
  #isFailing = false

  /** Both connections become this object's. */
  constructor (redis: Redis, subscriber: Redis, prefix: string) {
    this.#redis = redis
    this.#subscriber = subscriber
    this.#channel = `${prefix}:v1:limit`
    subscriber.on('ready', () => subscriber.subscribe(this.#channel).catch(() => {}))
    subscriber.on('message', (_channel: string, message: string) => {
      const [key = '', count, ttl] = message.split(' ')
      this.#learn(key, Number(count), Number(ttl))
    })
  }

  readonly hit = (key: string, length: number, max: number): Count => {
    if (this.#redis.status !== 'ready') return { current: 0, ttl: 0 }
    const count = this.#windows.hit(key, length)
    this.#unsent.set(key, { hits: (this.#unsent.get(key)?.hits ?? 0) + 1, length, max })
    if (!this.#isSending) this.#send()
    return this.#isFailing ? { current: 0, ttl: 0 } : count
  }

  close (): void {
    this.#redis.disconnect()
    this.#subscriber.disconnect()
  }

  async #send (): Promise<void> {
    this.#isSending = true
    while (this.#unsent.size > 0) {
      const batch = [...this.#unsent]
      this.#unsent = new Map()
      const commands = batch.map(([key, { hits, length, max }]) => ['eval', ADD, 1, `${this.#channel}:${key}`, hits, length, max, this.#channel, key])
      const replies = await this.#redis.pipeline(commands).exec().catch(() => null)
      this.#isFailing = replies === null || replies.some(([error]) => error !== null)
      if (this.#isFailing) continue
      batch.forEach(([key], index) => this.#learn(key, ...replies![index]![1] as [count: number, ttl: number]))
    }
    this.#isSending = false
  }

  #learn (key: string, count: number, ttl: number): void {
    if (!(count >= 0 && ttl >= 0)) return
    const now = performance.now()
    const window = this.#windows.of(key, ttl, now)
    window.count = count + (this.#unsent.get(key)?.hits ?? 0)
    window.endsAt = now + ttl
  }
}
