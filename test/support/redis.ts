import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { deadUrl } from './servers.js'
import { findTool } from './tools.js'

/**
 * A throw-away server that lasts until the test ends. Guard the test with `needs('redis-server')`.
 * After `stop`, `start` brings it back on the same port: empty, or with what the last SAVE held.
 */
export async function startRedis (t, { password = undefined } = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'crossfade-redis-'))
  const { port } = new URL(await deadUrl())
  let server
  let closed

  async function start () {
    server = spawn(findTool('redis-server'), ['--bind', '127.0.0.1', '--port', port, '--save', '', ...password ? ['--requirepass', password] : []], { cwd })
    closed = once(server, 'close')
    let log = ''
    await new Promise((resolve, reject) => {
      server.stdout.on('data', (chunk) => {
        log += chunk
        if (log.includes('Ready to accept connections')) resolve(undefined)
      })
      closed.then(() => reject(new Error(`Redis stopped:\n${log}`)), reject)
    })
  }

  async function stop () {
    server.kill('SIGKILL')
    await closed
  }

  t.teardown(async () => {
    await stop()
    rmSync(cwd, { recursive: true })
  })
  await start()
  return {
    url: `redis://${password ? `:${password}@` : ''}127.0.0.1:${port}`,
    start,
    stop,
    /** It keeps its connections and answers nothing, until `thaw`. */
    freeze: () => { server.kill('SIGSTOP') },
    thaw: () => { server.kill('SIGCONT') }
  }
}
