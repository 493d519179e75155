import { setTimeout as sleep } from 'node:timers/promises'
import { pino } from 'pino'
import { parseConfig } from '../../gateway/config/parse.js'
import { startControl } from '../../gateway/control.js'
import { buildDataPlane } from '../../gateway/data-plane.js'
import { Rollout } from '../../gateway/rollout/rollout.js'
import { FileStore } from '../../gateway/state/file-store.js'
import { memoryStore } from '../../gateway/state/store.js'
import { readAll, send, serve } from '../support/servers.js'

export function recordingLog () {
  const logs = []
  return { logs, log: pino({ level: 'trace' }, { write: (line) => logs.push(JSON.parse(line)) }) }
}

/** For what happens after the client has its answer, and so has no event to wait on. */
export async function until (condition) {
  for (let tries = 0; !await condition(); tries++) {
    if (tries === 6000) throw new Error(`never came true: ${condition}`)
    await sleep(5)
  }
}

export function json (res, value, status = 200) {
  res.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value))
}

export const ok = (_req, res) => json(res, { ok: true })

/** An app that notes every request in `seen`, and whose `handler` can be swapped. */
export async function startApp (t, handler = ok) {
  const app = { seen: [], handler, url: '' }
  app.url = await serve(t, async (req, res) => {
    const body = String(await readAll(req).catch(() => ''))
    app.seen.push({ method: req.method, url: req.url, body, mark: req.headers['x-crossfade-shadow'] })
    app.handler(req, res, body)
  })
  return app
}

/** A gateway on real sockets, with its insides in reach. Latency is all but ignored, since test machines are busy. */
export async function startLive (t, legacy, fastify, routes, { dir = undefined, rollout: settings = {}, ...rest } = {}) {
  const { log, logs } = recordingLog()
  const config = parseConfig({
    listen: { port: 0 },
    upstreams: { legacy: legacy.url, fastify: fastify.url },
    sticky: { header: 'x-user' },
    timeouts: { drain: 50 },
    rollout: { guard: { latencySlack: '1s' }, ...settings },
    routes,
    ...rest
  })
  const control = await startControl(config, dir === undefined ? memoryStore() : new FileStore(dir, log), log)
  const { rollout, metrics, sink } = control
  const traffic = await buildDataPlane(config, { log, sink, positionOf: rollout.positionOf })
  const url = await traffic.listen()
  let closing
  const close = () => (closing ??= traffic.close().then(control.close))
  t.teardown(close)
  const evidence = (at = 0) => rollout.evidenceOf(config.routes[at])
  const ended = () => ['matched', 'accepted', 'differed', 'unreachable', 'shed'].reduce((sum, key) => sum + evidence().shadow[key], 0)
  return {
    ...handlesOf(rollout),
    url,
    logs,
    metrics,
    close,
    as: (user, path = '/a', options = {}) => send(url, path, { headers: { 'x-user': `user-${user}` }, ...options }),
    /** The first rule's shadow counts, once this many copies have come to an end. */
    compared: (count) => until(() => ended() >= count).then(() => evidence().shadow)
  }
}

function handlesOf (rollout) {
  const rule = (at = 0) => rollout.config.routes[at]
  return {
    rollout,
    state: (at = 0) => rollout.stages.stateOf(rule(at)),
    evidence: (at = 0) => rollout.evidenceOf(rule(at)),
    plan: (at = 0) => rollout.planOf(rule(at)),
    guard: () => rollout.dossierOf(rule()).guardStatus(rollout.config.rollout.guard, rollout.now()),
    edit: (action, to = undefined, at = 0) => rollout.stages.edit([rule(at)], { action, to, by: 'a person', reason: '' })
  }
}

export const configWith = (routes, rollout = {}) => parseConfig({ upstreams: { legacy: 'http://127.0.0.1:1', fastify: 'http://127.0.0.1:2' }, routes, rollout })

/** A rollout with no sockets and a passed clock. */
export async function startRollout (t, routes, { dir = undefined, store = undefined, settings = {}, onPositions = undefined } = {}) {
  const { log, logs } = recordingLog()
  let time = 1_800_000_000_000
  let clients = 0
  const rollout = new Rollout(configWith(routes, settings), { store: store ?? (dir === undefined ? memoryStore() : new FileStore(dir, log)), log, now: () => time, onPositions })
  await rollout.start()
  let closing
  const close = () => (closing ??= rollout.close())
  t.teardown(close)
  const { name } = rollout.config.routes[0]
  return {
    ...handlesOf(rollout),
    logs,
    close,
    async pass (minutes) {
      time += minutes * 60_000
      await rollout.step()
    },
    match (count) {
      for (let i = 0; i < count; i++) rollout.shadowed({ rule: name, result: 'matched', telling: true, fastifyMs: 1 })
    },
    /** `count` requests on each app. */
    serve (count, { lane = 'reads', fastifyStatus = 200, rule = name } = {}) {
      for (let i = 0; i < 2 * count; i++) {
        const side = i % 2 === 0 ? 'legacy' : 'fastify'
        const status = side === 'fastify' ? fastifyStatus : 200
        rollout.observe({ rule, chosen: side, served: side, counts: true, method: lane === 'reads' ? 'GET' : 'POST', path: '/a', lane, client: clients++, status, failed: false, ms: 5, part: 'whole' })
      }
    }
  }
}
