import { once } from 'node:events'
import net from 'node:net'
import { createInterface } from 'node:readline'
import tls from 'node:tls'
import t from 'tap'
import { until } from '../rollout/support.js'
import { certificateFor } from '../support/certificates.js'
import { spawnCli, startServe } from '../support/cli.js'
import { folderWith } from '../support/files.js'
import { startRedis } from '../support/redis.js'
import { listen } from '../support/servers.js'
import { needs } from '../support/tools.js'
import { inspect } from './fleet.js'

t.test('rediss:// names the server, and verifies it', needs('redis-server'), async (t) => {
  const redis = await startRedis(t)
  const certificate = await certificateFor(t, 'localhost')
  // As a hosted service does, this has a certificate only for a client that sends the name.
  const SNICallback = (name, done) => done(null, name === 'localhost' ? tls.createSecureContext(certificate.tls) : undefined)
  const front = tls.createServer({ SNICallback }, (socket) => {
    const inner = net.connect(Number(new URL(redis.url).port), '127.0.0.1').on('error', () => socket.destroy())
    socket.on('error', () => inner.destroy()).pipe(inner).pipe(socket)
  })
  const { port } = new URL(await listen(t, front))
  const config = { listen: { port: 0 }, upstreams: { legacy: 'http://127.0.0.1:1' }, state: { redis: `rediss://localhost:${port}` } }
  const options = (env) => ({ cwd: folderWith(t, { 'crossfade.yaml': config }), env })

  const doubter = spawnCli(['serve'], options({}))
  t.teardown(() => doubter.kill('SIGKILL'))
  const [line] = await once(createInterface({ input: doubter.stdout }), 'line')
  t.match(JSON.parse(line), { msg: 'Redis cannot be reached', problem: /certificate/ }, 'an unknown authority is not trusted')

  await startServe(t, options({ NODE_EXTRA_CA_CERTS: certificate.caFile }))
  const client = await inspect(t, redis.url)
  await t.resolves(until(() => client.exists('crossfade:v1:gateways')), 'a known one is')
})
