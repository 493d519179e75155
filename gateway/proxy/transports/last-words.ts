import type { Socket } from 'node:net'
import { codeOf } from '../../errors.js'

type Done = (error?: Error | null) => void

/**
 * An app that refuses an upload and hangs up fails our next write, and Node would destroy the socket with the app's
 * answer still unread. This lets the read side finish, and it is the read side that then ends the request.
 */
export function hearLastWords (socket: Socket): Socket {
  const write = socket._write.bind(socket)
  const writev = socket._writev?.bind(socket)
  const push = socket.push.bind(socket)
  let reset: Error | undefined

  const forgiving = (done: Done): Done => (error) => {
    const code = codeOf(error)
    if (code === 'ECONNRESET') reset = error!
    done(code === 'ECONNRESET' || code === 'EPIPE' ? null : error)
  }
  socket._write = (chunk, encoding, done) => write(chunk, encoding, forgiving(done))
  if (writev !== undefined) socket._writev = (chunks, done) => writev(chunks, forgiving(done))
  socket.push = (chunk: Buffer | null): boolean => {
    // The kernel reports a reset only once. After that it looks like a clean end, and a cut body like a whole one.
    if (chunk !== null || reset === undefined) return push(chunk)
    socket.destroy(reset)
    return false
  }
  return socket
}
