import { connect, type Socket } from 'node:net'
import { until } from './child.js'
import type { Gateway } from './rig.js'

const TRICKLE_MS = 250
/** Each reader pins megabytes of the kernel's socket buffers, so they are the fewest. */
const READER_EVERY = 20

const OPENINGS = {
  headers: 'GET /legacy/0 HTTP/1.1\r\nHost: drill\r\nX-Slow: ',
  body: 'POST /legacy HTTP/1.1\r\nHost: drill\r\nContent-Type: application/json\r\nContent-Length: 50000\r\n\r\n{',
  reader: 'GET /download HTTP/1.1\r\nHost: drill\r\n\r\n'
}

interface SlowClient { kind: keyof typeof OPENINGS, socket: Socket, heard: string }

function open (url: string, index: number): SlowClient {
  const kind = index % READER_EVERY === 0 ? 'reader' : index % 2 === 0 ? 'headers' : 'body'
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {})
  const client: SlowClient = { kind, socket, heard: '' }
  socket.write(OPENINGS[kind])
  if (kind !== 'reader') socket.on('data', (chunk) => { client.heard += String(chunk) })
  return client
}

/** Senders trickle during `hold` and then stall; readers never read. Rejects unless the gateway's limits end them all. */
export async function holdSlowClients ({ url, child }: Gateway, count: number, hold: () => Promise<void>): Promise<void> {
  const clients = Array.from({ length: count }, (_, index) => open(url, index))
  const senders = clients.filter(({ kind }) => kind !== 'reader')
  const trickle = setInterval(() => senders.forEach(({ socket }) => socket.writable && socket.write(' ')), TRICKLE_MS)
  try {
    await hold().finally(() => clearInterval(trickle))
    await until('slow senders to be cut', () => senders.every(({ socket }) => socket.destroyed))
    const untold = senders.filter(({ heard }) => !heard.startsWith('HTTP/1.1 408'))
    if (untold.length > 0) throw new Error(`${untold.length} slow senders got no 408`)
    // A client that does not read cannot see its connection end.
    const readersCut = (): number => child.linesWith('stalled clients').reduce((sum, { readers }) => sum + Number(readers), 0)
    await until('slow readers to be cut', () => readersCut() === count - senders.length)
  } finally {
    for (const { socket } of clients) socket.destroy()
  }
}
