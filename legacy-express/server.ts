import { once } from 'node:events'
import { type AddressInfo, isIPv6 } from 'node:net'
import { openStore } from '../store/index.js'
import { runService } from '../store/service.js'
import { buildApp } from './app.js'

await runService('legacy-express', async (settings) => {
  const store = await openStore(settings)
  const closing = new AbortController()
  const app = await buildApp({ settings, store, closing: closing.signal })
  const server = app.listen(settings.PORT ?? 3000, settings.HOST)
  await once(server, 'listening')
  const { address, port } = server.address() as AddressInfo

  return {
    url: `http://${isIPv6(address) ? `[${address}]` : address}:${port}`,
    async close () {
      closing.abort()
      // close() drops only the connections that are idle at that moment.
      setInterval(() => server.closeIdleConnections(), 100).unref()
      await once(server.close(), 'close')
      await store.close()
    }
  }
})
