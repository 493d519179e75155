import { compatPlugin, compatServerOptions } from 'crossfade-gateway/compat'
import Fastify, { type FastifyInstance } from 'fastify'

export async function buildApp (): Promise<FastifyInstance> {
  const app = Fastify(compatServerOptions({ express: 4 }))
  await app.register(compatPlugin, { express: 4 })
  app.get<{ Params: { name: string } }>('/hello/:name', async ({ params }) => ({ hello: params.name }))
  return app
}
