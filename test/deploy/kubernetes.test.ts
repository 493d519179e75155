import { readFileSync } from 'node:fs'
import { pino } from 'pino'
import t from 'tap'
import { parseAllDocuments } from 'yaml'
import { configFromText } from '../../gateway/config/load.js'
import { buildGateway } from '../../gateway/gateway.js'
import { memoryStore } from '../../gateway/state/store.js'
import { send } from '../support/servers.js'

const [configMap, deployment] = parseAllDocuments(readFileSync('deploy/kubernetes.yaml', 'utf8')).map((document) => document.toJS())
const pod = deployment.spec.template.spec
const [container] = pod.containers

t.test('the Kubernetes example agrees with the gateway', async (t) => {
  const env = Object.fromEntries(container.env.map(({ name }) => [name, name === 'REDIS_URL' ? 'redis://127.0.0.1' : 'a-key-of-sixteen-or-more']))
  const config = await configFromText(configMap.data['crossfade.yaml'], 'crossfade.yaml', env)
  const ports = Object.fromEntries(container.ports.map(({ name, containerPort }) => [name, containerPort]))
  t.strictSame(ports, { traffic: config.listen.port, admin: config.admin.port })
  const pause = Number(container.lifecycle.preStop.exec.command[1])
  t.ok(pod.terminationGracePeriodSeconds > pause + config.timeouts.drain / 1000, 'the drain ends before the pod is killed')

  const local = { host: '127.0.0.1', port: 0 }
  const gateway = await buildGateway({ ...config, listen: local, admin: local }, { logger: pino({ level: 'silent' }), store: memoryStore(), adminKey: env.CROSSFADE_ADMIN_KEY })
  t.teardown(() => gateway.close())
  await gateway.listen()
  for (const { httpGet } of [container.startupProbe, container.livenessProbe, container.readinessProbe]) {
    t.match({ port: httpGet.port, ...await send(gateway.adminUrl, httpGet.path) }, { port: 'admin', status: 200 }, httpGet.path)
  }
})
