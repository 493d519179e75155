import { buildApp } from '../../fastify-app/app.js'
import { runService } from '../../store/service.js'

// The example's port with two slips that real ports make: a field left out of the response schema, and a number sent as text.
await runService('faulty-port', async (settings) => {
  const app = await buildApp({ settings })
  app.addHook('onSend', async ({ method, routeOptions }, reply, payload) => {
    if (method !== 'GET' || routeOptions.url !== '/api/posts/:id' || reply.statusCode !== 200) return payload
    const { createdAt, ...post } = JSON.parse(String(payload))
    return JSON.stringify({ ...post, authorId: String(post.authorId) })
  })
  return { url: await app.listen({ host: settings.HOST, port: settings.PORT }), close: () => app.close() }
})
