import type { Worker } from 'node:cluster'

interface Handle { close: () => void }
interface ClusterMessage { act?: string, seq?: number, ack?: number }

/**
 * Node's primary holds each new connection until the worker acknowledges it. If the worker dies first, Node holds it
 * for ever, and the client hears nothing. This closes it, as the worker's other connections were.
 */
export function closeHandoffsOnExit ({ process: child }: Worker): void {
  const unacknowledged = new Map<number | undefined, Handle>()
  const send = child.send
  // A process that could not be started has no channel.
  if (send === undefined) return
  child.send = (...args: unknown[]): boolean => {
    const [message, handle] = args as [ClusterMessage, Handle]
    if (message.act === 'newconn') unacknowledged.set(message.seq, handle)
    return Reflect.apply(send, child, args)
  }
  child.on('internalMessage', ({ ack }: ClusterMessage) => unacknowledged.delete(ack))
  child.on('exit', () => unacknowledged.forEach((handle) => handle.close()))
}
