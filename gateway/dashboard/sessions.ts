import { createHmac, randomBytes, scrypt } from 'node:crypto'
import { promisify } from 'node:util'
import { sameSecret } from '../secrets.js'

const NAME = 'crossfade_session'
const LIFETIME_S = 12 * 3600
const COOKIE = new RegExp(`(?:^|;)\\s*${NAME}=(v1\\.(\\d+)\\.[\\w-]+)\\.([\\w-]+)`, 'g')

export interface Session { id: string, expires: number, proof: string }

/**
 * Logins that any gateway with the same key accepts. Cookies ignore ports, so the apps on this host get ours too. Hence a
 * login has two halves: the cookie can only look, and acting also takes the proof, which the browser keeps for this origin alone.
 */
export class Sessions {
  readonly #key: string
  readonly #now: () => number
  readonly #ended = new Map<string, number>()
  #secret: Promise<Buffer> | undefined

  constructor (key: string, now = Date.now) {
    this.#key = key
    this.#now = now
  }

  async start (isSecure: boolean): Promise<{ cookie: string, proof: string }> {
    const id = `v1.${this.#now() + LIFETIME_S * 1000}.${randomBytes(16).toString('base64url')}`
    const cookie = cookieOf(`${id}.${await this.#sign('cookie', id)}`, LIFETIME_S)
    return { cookie: isSecure ? `${cookie}; Secure` : cookie, proof: await this.#sign('proof', id) }
  }

  async find (cookies = ''): Promise<Session | undefined> {
    for (const [, id = '', expires, signature = ''] of cookies.matchAll(COOKIE)) {
      if (Number(expires) <= this.#now() || this.#ended.has(id)) continue
      if (sameSecret(signature, await this.#sign('cookie', id))) return { id, expires: Number(expires), proof: await this.#sign('proof', id) }
    }
    return undefined
  }

  /** Returns the cookie that clears the browser's. */
  end (session: Session | undefined): string {
    for (const [id, expires] of this.#ended) if (expires <= this.#now()) this.#ended.delete(id)
    if (session !== undefined) this.#ended.set(session.id, session.expires)
    return cookieOf('', 0)
  }

  async #sign (purpose: string, id: string): Promise<string> {
    // Stretched, so that a cookie in an app's log is no quick way to guess a weak key.
    this.#secret ??= promisify<string, string, number, Buffer>(scrypt)(this.#key, NAME, 32)
    return createHmac('sha256', await this.#secret).update(`${purpose} ${id}`).digest('base64url')
  }
}

const cookieOf = (value: string, maxAge: number): string => `${NAME}=${value}; Max-Age=${maxAge}; Path=/; HttpOnly; SameSite=Strict`
