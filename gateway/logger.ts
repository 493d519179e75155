import { createWriteStream } from 'node:fs'
import { Socket } from 'node:net'
import type { Writable } from 'node:stream'
import { type Logger, pino } from 'pino'

/** Lines beyond this backlog are dropped: a stalled log reader must not stall or exhaust the gateway. */
const MAX_BACKLOG_BYTES = 8 * 2 ** 20
const FLUSH_WITHIN_MS = 1000

/** Node writes to files, terminals and pipes synchronously by default, which would hold up every request. */
function standardOutput (): Writable {
  const { stdout } = process
  if (stdout.isTTY || !(stdout instanceof Socket)) return createWriteStream('', { fd: 1, autoClose: false })
  ;(stdout as { _handle?: { setBlocking?: (on: boolean) => void } })._handle?.setBlocking?.(false)
  return stdout
}

/** JSON lines on standard output, and a way to wait briefly for the last of them. */
export function createLogger (level: string): { logger: Logger, flush: () => Promise<void> } {
  const output = standardOutput().on('error', () => {})
  let dropped = 0
  const logger = pino({ level }, {
    write (line) {
      if (output.writableLength > MAX_BACKLOG_BYTES) {
        dropped++
        return
      }
      output.write(line)
      const lines = dropped
      dropped = 0
      if (lines > 0) logger.warn({ lines }, 'log lines were dropped, because standard output was not read')
    }
  })
  const flush = async (): Promise<void> => await new Promise((resolve) => {
    setTimeout(resolve, FLUSH_WITHIN_MS).unref()
    output.write('', () => resolve())
  })
  return { logger, flush }
}
