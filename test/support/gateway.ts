import { join } from 'node:path'
import { pino } from 'pino'
import { createGateway } from '../../gateway/index.js'
import { folderWith } from './files.js'

/** An upstream that runs this app, server or handler inside the gateway. */
export function moduleOf (t, app) {
  const index = (globalThis.testApps ??= []).push(app) - 1
  return { module: join(folderWith(t, { 'app.mjs': `export default globalThis.testApps[${index}]` }), 'app.mjs') }
}

/** Runs a gateway on a free loopback port until the test ends. `logs` holds its log lines, parsed. */
export async function startGateway (t, config) {
  const complete = (partial) => ({ listen: { host: '127.0.0.1', port: 0 }, ...partial, timeouts: { drain: 100, ...partial.timeouts } })
  const logs = []
  const logger = pino({}, { write: (line) => logs.push(JSON.parse(line)) })
  const gateway = await createGateway(complete(config), { logger })
  const url = await gateway.listen()
  t.teardown(() => gateway.close())
  return { url, logs, close: gateway.close, reload: (next) => gateway.reload(complete(next)) }
}
