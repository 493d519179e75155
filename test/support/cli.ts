import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { readAll } from './servers.js'

const MAIN = fileURLToPath(new URL('../../gateway/cli/main.ts', import.meta.url))

/** Runs the command from source. tap's own hooks are kept out: they are slow, and they catch signals. */
export function spawnCli (args, { env, ...options } = {}) {
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(_?TAP|NODE_OPTIONS$|CROSSFADE_)/.test(name)))
  return spawn(process.execPath, ['--import', import.meta.resolve('tsx'), MAIN, ...args], { env: { ...inherited, ...env }, ...options })
}

export async function crossfade (args, options) {
  const child = spawnCli(args, options)
  const [stdout, stderr, [code]] = await Promise.all([readAll(child.stdout), readAll(child.stderr), once(child, 'exit')])
  return { code, stdout: String(stdout), stderr: String(stderr) }
}

/** Starts `crossfade serve` until the test ends. `logged(msg)` waits for the next log line with that message. */
export async function startServe (t, options, args = []) {
  const child = spawnCli(['serve', ...args], options)
  const stderr = readAll(child.stderr)
  const exited = once(child, 'exit').then(([code]) => code)
  t.teardown(() => child.kill('SIGKILL'))
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]()
  const logged = async (msg) => {
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      const entry = JSON.parse(line.value)
      if (entry.msg.startsWith(msg)) return entry
    }
    throw new Error(`the gateway stopped before it logged "${msg}": ${await stderr}`)
  }
  return { ...await logged('listening'), child, logged, exited }
}
