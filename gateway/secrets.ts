import { createHash, timingSafeEqual } from 'node:crypto'

const digest = (text: string): Buffer => createHash('sha256').update(text).digest()

/** Compares digests, so that the time taken tells neither the secret's length nor how much of it was right. */
export function sameSecret (given: string, secret: string): boolean {
  return timingSafeEqual(digest(given), digest(secret))
}
