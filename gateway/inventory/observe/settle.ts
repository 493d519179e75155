import { setTimeout as sleep } from 'node:timers/promises'

const QUIET_MS = 2000
const LONGEST_MS = 10_000
const POLL_MS = 20

let lastActivity = performance.now()

export function noteActivity (): void {
  lastActivity = performance.now()
}

/** Standard output and the channel to the parent are always there. */
const isBusy = (): boolean => process.getActiveResourcesInfo().some((kind) => kind !== 'PipeWrap' && kind !== 'TTYWrap')

/**
 * Waits for routes that come after an async step, such as connecting to a database. An app with nothing pending is
 * done at once. One that keeps a timer or a connection for good is taken as done after a quiet spell.
 */
export async function settle (): Promise<void> {
  const start = performance.now()
  do await sleep(POLL_MS)
  while (isBusy() && performance.now() - lastActivity < QUIET_MS && performance.now() - start < LONGEST_MS)
}
