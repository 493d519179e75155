import { STATUS_CODES } from 'node:http'
import type { Socket } from 'node:net'
import type { Config } from '../config/schema.js'
import { codeOf } from '../errors.js'
import { problem, problemHeaders } from './failures.js'
import { serialise } from './headers.js'

const CLOSE_WITHIN_MS = 1000

function refusalFor (error: Error, limits: Config['limits']): [status: number, detail: string] {
  switch (codeOf(error)) {
    case 'HPE_HEADER_OVERFLOW': return [431, `The request line and headers may hold at most ${limits.headerSize} bytes.`]
    case 'ERR_HTTP_REQUEST_TIMEOUT': return [408, `The request headers must arrive within ${limits.headersTimeout} ms.`]
    case 'HPE_CHUNK_EXTENSIONS_OVERFLOW': return [413, 'The chunk extensions are too long.']
    default: return [400, 'The request is not valid HTTP/1.1.']
  }
}

/** Answers bytes that never became a request, with the status that Node itself would give. */
export function refuse (error: Error, socket: Socket, limits: Config['limits']): void {
  // Node reports the same error again for each further packet.
  if (socket.writableEnded && codeOf(error)?.startsWith('HPE_')) return
  const midResponse = (socket as Socket & { _httpMessage?: { headersSent: boolean } | null })._httpMessage?.headersSent === true
  if (!socket.writable || midResponse) {
    socket.destroy()
    return
  }
  answerAndClose(socket, ...refusalFor(error, limits))
}

/** A whole response, for a connection that ends with it. */
export function lastAnswer (status: number, detail: string, headers: string[] = []): Buffer {
  const body = problem(status, detail)
  const head = serialise(`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, [...problemHeaders(body), ...headers, 'Connection', 'close'])
  return Buffer.concat([head, Buffer.from(body)])
}

export function answerAndClose (socket: Socket, status: number, detail: string, headers?: string[]): void {
  // Closing at once, with the client's bytes unread, would reset the connection and lose the answer.
  socket.end(lastAnswer(status, detail, headers))
  setTimeout(() => socket.destroy(), CLOSE_WITHIN_MS).unref()
}
