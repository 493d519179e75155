import http from 'node:http'
import http2 from 'node:http2'
import https from 'node:https'
import t from 'tap'
import { certificateFor } from '../support/certificates.js'
import { moduleOf, startGateway } from '../support/gateway.js'
import { listen } from '../support/servers.js'
import { withEvents } from './contract/compare.js'
import { framing } from './contract/framing.js'
import { handshakes } from './contract/handshakes.js'
import { messages } from './contract/messages.js'
import { idleStreams, streams } from './contract/streams.js'

const { tls, caFile: ca } = await certificateFor(t, '127.0.0.1')

const frontOf = (scheme, createServer, settings) => async (t, handler, events) => {
  const url = await listen(t, withEvents(createServer(handler), events), { scheme })
  return (await startGateway(t, { upstreams: { legacy: { url, ...settings } } })).url
}

const inProcess = async (t, handler, events) =>
  (await startGateway(t, { upstreams: { legacy: moduleOf(t, withEvents(http.createServer(handler), events)) } })).url
inProcess.inProcess = true

const UPSTREAMS = {
  'in the gateway\'s process': [inProcess, framing, handshakes],
  http: [frontOf('http', http.createServer), framing, handshakes],
  https: [frontOf('https', (handler) => https.createServer(tls, handler), { ca }), framing, handshakes],
  'HTTP/2 in the clear': [frontOf('http', http2.createServer, { http2: true })],
  'HTTP/2 over TLS': [frontOf('https', (handler) => http2.createSecureServer(tls, handler), { http2: true, ca })]
}

for (const [name, [front, ...parts]] of Object.entries(UPSTREAMS)) {
  t.test(name, async (t) => {
    for (const part of [messages, streams, ...parts]) part(t, front)
    idleStreams(t, front, name === 'http' ? 1000 : 200)
  })
}
