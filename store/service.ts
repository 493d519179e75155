import { readSettings, type Settings } from './settings.js'

export interface Running { url: string, close: () => Promise<void> }

const DRAIN_MS = 10_000

/** The process around either app: start it, log where it listens, and close it on a signal. */
export async function runService (name: string, start: (settings: Settings) => Promise<Running>): Promise<void> {
  // Not `once`: npm repeats the terminal's Ctrl-C, and the repeat must not cut the drain short.
  const stopped = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve))
  try {
    const { url, close } = await start(readSettings())
    console.log(JSON.stringify({ name, msg: 'listening', url }))
    await stopped
    setTimeout(() => process.exit(1), DRAIN_MS).unref()
    await close()
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    console.error(`${name}: ${message}${code === 'EADDRINUSE' ? '. Stop the program that holds the port, or set PORT.' : ''}`)
    process.exit(1)
  }
}
