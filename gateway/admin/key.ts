import type { Logger } from 'pino'
import { CrossfadeError } from '../errors.js'

const SAFE_LENGTH = 16

/** The key as a header carries it: one read from a file often ends in a newline. `missing` says what to do without one. */
export function usableKey (given: string | undefined, missing: string): string {
  const key = given?.trim() ?? ''
  if (key === '') throw new CrossfadeError('CROSSFADE_CONFIG', 'The admin API needs a key, and CROSSFADE_ADMIN_KEY is not set.', missing)
  if (/[^ -~]/.test(key)) throw new CrossfadeError('CROSSFADE_CONFIG', 'CROSSFADE_ADMIN_KEY holds characters that a header cannot carry.', 'Use printable ASCII on one line.')
  return key
}

export function checkAdminKey (given: string | undefined, log: Logger): string {
  const key = usableKey(given, 'Set it, to the output of `openssl rand -hex 24` for example, or remove `admin` from the config.')
  if (key.length < SAFE_LENGTH) log.warn(`the admin key can be guessed: give it at least ${SAFE_LENGTH} random characters`)
  return key
}
