import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { deadUrl } from './servers.js'
import { findTool } from './tools.js'

const idOfPostgres = (flag) => Number(execFileSync('id', [flag, 'postgres']))

/** A throw-away server that lasts until the test ends. Guard the test with `needs('initdb', 'postgres')`. */
export async function startPostgres (t) {
  const cwd = mkdtempSync(join(tmpdir(), 'crossfade-postgres-'))
  // Postgres refuses to run as root.
  const owner = process.getuid?.() === 0 ? { uid: idOfPostgres('-u'), gid: idOfPostgres('-g') } : undefined
  if (owner) chownSync(cwd, owner.uid, owner.gid)
  const options = { cwd, env: { ...process.env, LC_ALL: 'C' }, ...owner }
  execFileSync(findTool('initdb'), ['-D', 'data', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-sync'], options)

  const { port } = new URL(await deadUrl())
  const server = spawn(findTool('postgres'), ['-D', 'data', '-h', '127.0.0.1', '-p', port, '-k', '', '-F'], options)
  const closed = once(server, 'close')
  const stop = async () => {
    server.kill('SIGINT')
    await closed
  }
  t.teardown(async () => {
    await stop()
    rmSync(cwd, { recursive: true })
  })

  let log = ''
  await new Promise((resolve, reject) => {
    server.stderr.on('data', (chunk) => {
      log += chunk
      if (log.includes('ready to accept connections')) resolve(undefined)
    })
    closed.then(() => reject(new Error(`Postgres stopped:\n${log}`)))
  })
  return { url: `postgres://postgres@127.0.0.1:${port}/postgres`, stop }
}
