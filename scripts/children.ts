import { spawn } from 'node:child_process'
import { extname } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'

export interface Child {
  /** Its URL, once it has logged that it listens. */
  listening: Promise<string>
  /** How it ended, in words. */
  ended: Promise<string>
  stop: () => Promise<void>
}

/** `.ts` under tsx, `.js` in dist/. */
const EXTENSION = extname(import.meta.url)
const LOADER = EXTENSION === '.ts' ? ['--import', import.meta.resolve('tsx')] : []
const KILL_AFTER_MS = 4000

function urlIn (line: string): string | undefined {
  try {
    const { msg, url } = JSON.parse(line)
    return msg === 'listening' ? url : undefined
  } catch {
    return undefined
  }
}

/** `module` is a path from the project's root, without its extension. */
export function startChild (name: string, module: string, args: string[], env: NodeJS.ProcessEnv): Child {
  const file = fileURLToPath(new URL(`../${module}${EXTENSION}`, import.meta.url))
  const child = spawn(process.execPath, [...LOADER, file, ...args], { env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'inherit'] })
  // Should this process crash, the child must not keep its port.
  process.once('exit', () => child.kill())

  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(`${name} could not start: ${error.message}`))
    child.on('close', (code, signal) => resolve(`${name} stopped (${signal ?? `exit code ${code}`})`))
  })
  const listening = new Promise<string>((resolve) => {
    createInterface({ input: child.stdout }).on('line', (line) => {
      const url = urlIn(line)
      if (url === undefined) console.log(`[${name}] ${line}`)
      else resolve(url)
    })
  })

  async function stop (): Promise<void> {
    child.kill()
    const timer = setTimeout(() => child.kill('SIGKILL'), KILL_AFTER_MS)
    await ended
    clearTimeout(timer)
  }

  return { listening, ended, stop }
}
