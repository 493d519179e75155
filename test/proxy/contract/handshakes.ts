import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { WebSocket, WebSocketServer } from 'ws'
import { readAll } from '../../support/servers.js'
import { connect, deferred, head, open, talk } from '../../support/wire.js'
import { bothWays, digest } from './compare.js'

const UPGRADE = head('GET /live HTTP/1.1', 'Host: a', 'Connection: Upgrade', 'Upgrade: websocket')
const SWITCH = head('HTTP/1.1 101 Switching Protocols', 'Connection: Upgrade', 'Upgrade: websocket')
const slowly = (req, res) => setTimeout(() => res.end('plain'), 30)

function echoAfter (greeting) {
  return (req, socket, early) => {
    socket.write(`${greeting}hello ${req.url} ${early}`)
    socket.on('end', () => socket.end(' bye')).pipe(socket, { end: false })
  }
}

/** The app decides every Upgrade and CONNECT, and then owns the connection. */
export function handshakes (t, front) {
  t.test('a WebSocket', async (t) => {
    const server = new WebSocketServer({ noServer: true, perMessageDeflate: true, handleProtocols: () => 'second' })
    const upgrade = (req, socket, early) => server.handleUpgrade(req, socket, early, (peer) => {
      peer.once('message', (data) => peer.send(data, () => peer.close(4321, `${req.url} ${req.headers.authorization}`)))
    })
    const same = await bothWays(t, front, slowly, { upgrade })
    const payload = randomBytes(1 << 20)
    await same('protocol, extension, credentials, data and close code', async (url) => {
      const client = new WebSocket(`${url}/live?a=1`, ['first', 'second'], { headers: { authorization: 'Basic eDp5' } })
      client.on('open', () => client.send(payload))
      const [[data], [code, reason]] = await Promise.all([once(client, 'message'), once(client, 'close')])
      return [client.protocol, client.extensions, digest(data), code, String(reason)]
    })
  })

  t.test('tunnels carry early data and a half-close', async (t) => {
    const same = await bothWays(t, front, slowly, { upgrade: echoAfter(SWITCH), connect: echoAfter(head('HTTP/1.1 200 Connected')) })
    for (const request of [UPGRADE, head('CONNECT app.example:443 HTTP/1.1', 'Host: app.example:443')]) {
      await same(request.split(' ')[0], async (url) => {
        const client = connect(url)
        client.socket.write(`${request}early`)
        await client.until('early')
        client.socket.end(' late')
        return await client.closed
      })
    }
  })

  t.test('all that the app says after a half-close arrives', async (t) => {
    const upgrade = (req, socket) => socket.resume().end(SWITCH + 'x'.repeat(4 << 20))
    const same = await bothWays(t, front, slowly, { upgrade })
    await same('4 MB', async (url) => digest(await talk(url, UPGRADE, { halfClose: true })))
  })

  t.test('an upgrade waits behind a pending response', async (t) => {
    const client = connect(await front(t, slowly, { upgrade: echoAfter(SWITCH) }))
    client.socket.write(`${head('GET / HTTP/1.1', 'Host: a')}${UPGRADE}early`)
    t.match(await client.until('early'), /^HTTP\/1.1 200.*plainHTTP\/1.1 101.*hello/s)
  })

  t.test('a refusal keeps its body', async (t) => {
    const refuse = (req, socket) => socket.end(head('HTTP/1.1 403 Forbidden', 'Content-Length: 300000') + 'n'.repeat(300_000))
    const same = await bothWays(t, front, slowly, { upgrade: refuse, connect: refuse })
    await same('Upgrade', async (url) => {
      const [res] = await once(open(url, { headers: { connection: 'upgrade', upgrade: 'websocket' } }).end(), 'response')
      return [res.statusCode, digest(await readAll(res))]
    })
    await same('CONNECT', async (url) => digest(await talk(url, head('CONNECT app.example:443 HTTP/1.1', 'Host: a'))))
  })

  t.test('an app with no WebSockets answers as usual', async (t) => {
    t.match(await talk(await front(t, slowly), UPGRADE), /^HTTP\/1.1 200.*plain$/s)
  })

  for (const leave of ['destroy', 'resetAndDestroy']) {
    t.test(`a client that leaves mid-handshake frees the app (${leave})`, async (t) => {
      const arrived = deferred()
      const client = connect(await front(t, slowly, { upgrade: (req, socket) => arrived.resolve(socket) }))
      client.socket.write(UPGRADE)
      const socket = await arrived
      client.socket[leave]()
      await t.resolves(once(socket.resume(), 'end'))
    })
  }
}
