import { type ChildProcess, fork } from 'node:child_process'
import { extname, relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import { CrossfadeError } from '../errors.js'

export const BOOT_TIMEOUT_MS = 30_000
const OUTPUT_KEPT = 4000

export interface AppProcess<Ready> {
  child: ChildProcess
  /** What the script passed to `runForApp`. */
  ready: Ready
  /** The end of what the app has printed. */
  output: () => string
  stop: () => Promise<void>
}

export type BootMessage<Ready> = { crossfade: 'ready', ready: Ready } | { crossfade: 'failed', error: string }

/**
 * Runs one of our scripts on an app in a process of its own, where it cannot print into a report, share state with
 * the other app, or take the command down. `script` is a URL without its ending.
 */
export async function forkForApp<Ready> (script: URL, file: string, timeout = BOOT_TIMEOUT_MS): Promise<AppProcess<Ready>> {
  const ending = extname(import.meta.url)
  const child = fork(fileURLToPath(script) + ending, [file], {
    execArgv: ending === '.ts' ? ['--import', import.meta.resolve('tsx')] : [],
    serialization: 'advanced',
    stdio: ['ignore', 'pipe', 'pipe', 'ipc']
  })
  let output = ''
  for (const stream of [child.stdout!, child.stderr!]) stream.on('data', (chunk) => { output = (output + chunk).slice(-OUTPUT_KEPT) })
  const exited = new Promise<void>((resolve) => child.on('exit', () => resolve()).on('error', () => resolve()))
  const stop = async (): Promise<void> => {
    child.kill('SIGKILL')
    await exited
  }

  let timer: NodeJS.Timeout | undefined
  const result = await new Promise<BootMessage<Ready>>((resolve) => {
    const fail = (error: string): void => resolve({ crossfade: 'failed', error: `${error}${output.trim() && `\nIts last output:\n${output.trim()}`}` })
    timer = setTimeout(() => fail(`it neither exported an app nor called listen() within ${timeout / 1000} seconds.`), timeout)
    child.on('message', (message: BootMessage<Ready>) => message?.crossfade === undefined || resolve(message))
    child.on('close', (code) => fail(`it exited with code ${code}.`))
  })
  clearTimeout(timer)
  if (result.crossfade === 'ready') return { child, ready: result.ready, output: () => output, stop }
  await stop()
  throw new CrossfadeError('CROSSFADE_APP', `Cannot load ${relative('', file)}: ${withoutSecrets(result.error)}`,
    'Check that it starts by itself with this environment, and that it exports the app or a factory, or calls listen().')
}

/** A failed boot often prints its database URL. */
export function withoutSecrets (text: string): string {
  const secrets = Object.entries(process.env).filter(([name, value = '']) => /secret|passw|token|key/i.test(name) && value.length >= 8)
  return secrets.reduce((rest, [, value]) => rest.replaceAll(value!, '***'), text).replace(/(\/\/[^/\s:@]*:)[^\s@]+@/g, '$1***@')
}
