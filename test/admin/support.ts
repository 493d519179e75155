import { pino } from 'pino'
import { parseConfig } from '../../gateway/config/parse.js'
import { buildGateway } from '../../gateway/gateway.js'
import { memoryStore } from '../../gateway/state/store.js'
import { send, serve } from '../support/servers.js'

export const KEY = 'a-key-of-a-good-length'

export const answering = (body) => (_req, res) => res.setHeader('content-type', 'application/json').end(JSON.stringify(body))
export const at = (name, rest = '') => `/api/rules/${encodeURIComponent(name)}${rest}`

/** A gateway with an admin listener, in front of two apps that say who they are. While `disk.full` is set, its store refuses writes. */
export async function startAdmin (t, routes, { legacy = answering({ app: 'legacy' }), key = KEY } = {}) {
  const upstreams = { legacy: await serve(t, legacy), fastify: await serve(t, answering({ app: 'fastify' })) }
  const config = { listen: { port: 0 }, admin: { port: 0 }, upstreams, routes }
  const logs = []
  const disk = { full: false }
  const memory = memoryStore()
  const store = { ...memory, write: (writes) => disk.full ? Promise.reject(new Error('the disk is full')) : memory.write(writes) }
  const gateway = await buildGateway(parseConfig(config), { store, adminKey: key, logger: pino({}, { write: (line) => logs.push(JSON.parse(line)) }) })
  t.teardown(gateway.close)
  const url = await gateway.listen()

  async function call (method, path, body) {
    const reply = await send(gateway.adminUrl, path, { method, headers: { 'x-api-key': key }, body: typeof body === 'object' ? JSON.stringify(body) : body })
    return { ...reply, json: JSON.parse(reply.text) }
  }
  async function ruleOnce (name, isSo) {
    for (let tries = 0; tries < 500; tries++) {
      const { json } = await call('GET', at(name))
      if (isSo(json)) return json
      await new Promise((resolve) => setTimeout(resolve, 20))
    }
    throw new Error(`${name} never got there`)
  }
  const servedBy = async (path, method) => JSON.parse((await send(url, path, { method })).text).app
  return { gateway, url, adminUrl: gateway.adminUrl, config, upstreams, logs, disk, call, ruleOnce, servedBy }
}
