import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'

// The callback form runs in the thread pool, off the event loop.
const derive = promisify<string, string, number, Buffer>(scrypt)
const KEY_BYTES = 32

export async function hashPassword (password: string): Promise<string> {
  const salt = randomBytes(16).toString('hex')
  const key = await derive(password, salt, KEY_BYTES)
  return `scrypt1:${salt}:${key.toString('hex')}`
}

/** With no hash it does the same work, so that timing does not tell which accounts exist. */
export async function verifyPassword (password: string, hash = ''): Promise<boolean> {
  const [, salt = '', hex = ''] = hash.split(':')
  const expected = Buffer.from(hex, 'hex')
  const key = await derive(password, salt, KEY_BYTES)
  return expected.length === KEY_BYTES && timingSafeEqual(key, expected)
}
