import type { IncomingMessage } from 'node:http'
import { isSafeMethod } from '../routing/position.js'
import type { Outgoing } from './transports/transport.js'

const WITHOUT_LENGTH = new Set(['GET', 'HEAD', 'OPTIONS', 'DELETE'])
const WITH_LENGTH = new Set(['POST', 'PUT', 'PATCH'])

export function hasBody ({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length'] ?? 0) > 0
}

/** A body that came with its headers is passed as bytes, which is far cheaper. Any other streams, and nothing waits for it. */
export function whenBodyIsKnown (req: IncomingMessage, next: (body: Outgoing['body']) => void): void {
  if (!hasBody(req)) return next(null)
  if (req.headers['transfer-encoding'] !== undefined || req.headers.expect !== undefined) return next(req)
  const decide = (): void => next(req.complete ? req.read() as Buffer | null ?? req : req)
  if (req.complete) decide()
  else setImmediate(decide)
}

/** Whether undici would write this request as the client did. It adds or drops `Content-Length: 0` by method. */
export function isPlain ({ headers }: Pick<IncomingMessage, 'headers'>, { method, target, body }: Outgoing): boolean {
  if (target[0] !== '/' || headers.expect !== undefined || (body !== null && !Buffer.isBuffer(body))) return false
  return (headers['content-length'] === undefined ? WITHOUT_LENGTH : WITH_LENGTH).has(method)
}

export function isRepeatable ({ method, body, handshake }: Outgoing): boolean {
  return body === null && !handshake && isSafeMethod(method)
}
