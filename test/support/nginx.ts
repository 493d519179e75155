import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, writeFileSync } from 'node:fs'
import net from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { folderWith } from './files.js'
import { findTool } from './tools.js'

const NOBODY = { uid: 65534, gid: 65534 }

/** Resolves once the port takes connections, and rejects if the process that should open it ends first. */
export async function accepting (port, child) {
  for (let attempt = 0; attempt < 3000 && child.exitCode === null; attempt++) {
    const socket = net.connect(port, '127.0.0.1')
    const isOpen = await once(socket, 'connect').then(() => true, () => false)
    socket.destroy()
    if (isOpen) return
    await sleep(20)
  }
  throw new Error(`${child.spawnargs.join(' ')} never listened on ${port}`)
}

/** What `nginx -t` says of this config. */
export function checkNginx (dir, text) {
  writeFileSync(join(dir, 'nginx.conf'), text)
  return spawnSync(findTool('nginx'), ['-t', '-p', dir, '-c', join(dir, 'nginx.conf')], { encoding: 'utf8' })
}

/** Runs this config as it is, until the test ends. Guard the test with `needs('nginx')`. */
export async function runNginx (t, text, port, { unprivileged = false } = {}) {
  const dir = folderWith(t, { 'nginx.conf': text })
  const owner = unprivileged && process.getuid() === 0 ? NOBODY : undefined
  if (owner) chownSync(dir, owner.uid, owner.gid)
  const child = spawn(findTool('nginx'), ['-p', dir, '-c', join(dir, 'nginx.conf'), '-g', 'daemon off;'], { stdio: ['ignore', 'ignore', 'inherit'], ...owner })
  const exited = once(child, 'exit')
  t.teardown(async () => {
    child.kill('SIGTERM')
    await exited
  })
  await accepting(port, child)
  return { url: `http://127.0.0.1:${port}`, dir }
}
