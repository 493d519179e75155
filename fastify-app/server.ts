import { runService } from '../store/service.js'
import { buildApp } from './app.js'

await runService('fastify-app', async (settings) => {
  const app = await buildApp({ settings })
  const url = await app.listen({ host: settings.HOST, port: settings.PORT ?? 3001 })
  return { url, close: () => app.close() }
})
