/** Every code that the library throws and the CLI prints. Scripts may match on them. */
export type ErrorCode =
  | 'CROSSFADE_USAGE'
  | 'CROSSFADE_FILE'
  | 'CROSSFADE_CONFIG'
  | 'CROSSFADE_COMPAT'
  | 'CROSSFADE_LISTEN'
  | 'CROSSFADE_STATE'
  | 'CROSSFADE_NO_RULE'
  | 'CROSSFADE_REFUSED'
  | 'CROSSFADE_ADMIN'
  | 'CROSSFADE_APP'
  | 'CROSSFADE_PARITY'

/** A failure that the user can fix. The CLI prints it without a stack trace and exits 2. */
export class CrossfadeError extends Error {
  override readonly name: string = 'CrossfadeError'
  readonly code: ErrorCode

  /** `what` names the cause, and `next` says what to do about it. */
  constructor (code: ErrorCode, what: string, next: string, options?: ErrorOptions) {
    super(`${what}\n${next}`, options)
    this.code = code
  }
}

export function messageOf (error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** The `code` of a system or library error, such as `ECONNREFUSED`. */
export function codeOf (error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code
  return typeof code === 'string' ? code : undefined
}
