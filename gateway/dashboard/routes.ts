import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { KeyCheck } from '../admin/auth.js'
import { sendProblem } from '../admin/problems.js'
import type { Control } from '../control.js'
import { sameSecret } from '../secrets.js'
import { streamPage } from '../ui/render.js'
import { ASSETS } from './browser/assets.js'
import { listingSchema } from './data/listing.js'
import { Overviews } from './data/overview.js'
import { isForeign } from './origin.js'
import { loginPage } from './pages/login.js'
import { overviewPage } from './pages/overview.js'
import { rulePage, unknownRulePage } from './pages/rule.js'
import { perform } from './perform.js'
import { Sessions } from './sessions.js'

const HTML = 'text/html; charset=utf-8'

interface Options { control: Control, key: string, checkKey: KeyCheck }
type Form = Record<string, string> | undefined

/** Every page is at the top level and links relatively, so the dashboard also works below a proxy's path. */
export async function dashboard (app: FastifyInstance, { control, key, checkKey }: Options): Promise<void> {
  const sessions = new Sessions(key)
  const overviews = new Overviews(control, app.log)

  app.removeAllContentTypeParsers()
  app.addContentTypeParser('application/x-www-form-urlencoded', { parseAs: 'string' }, async (_request: unknown, body: string) => Object.fromEntries(new URLSearchParams(body)))
  app.addHook('onRequest', async ({ method, headers }, reply) => {
    if (method === 'POST' && isForeign(headers)) return sendProblem(reply, 403, 'This request came from another site or port.\nUse the dashboard\'s own page.')
  })

  async function mayLook (request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply | undefined> {
    if (await sessions.find(request.headers.cookie) !== undefined) return undefined
    const given = request.headers['x-api-key']
    const refusal = await checkKey(given, request, reply)
    return refusal && reply.code(refusal.status).type(HTML).send(streamPage(loginPage(given && refusal.what)))
  }

  async function mayAct (request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply | undefined> {
    const session = await sessions.find(request.headers.cookie)
    if (session !== undefined && sameSecret(String(request.headers['x-crossfade-proof']), session.proof)) return undefined
    const refusal = await checkKey(request.headers['x-api-key'], request, reply)
    return refusal && sendProblem(reply, refusal.status, 'This login cannot make changes here.\nLog out, and log in again.')
  }

  for (const [name, { type, body }] of Object.entries(ASSETS)) app.get(`/assets/${name}`, async (_request, reply) => reply.type(type).send(body))

  app.get('/', { onRequest: mayLook }, async ({ query }, reply) => {
    const page = await overviewPage(control, await overviews.current(), listingSchema.parse(query))
    return reply.type(HTML).send(streamPage(page))
  })

  app.get<{ Querystring: { name?: unknown } }>('/rule', { onRequest: mayLook }, async ({ query }, reply) => {
    const name = String(query.name ?? '')
    const rule = control.rollout.ruleNamed(name)
    return reply.code(rule === undefined ? 404 : 200).type(HTML).send(streamPage(rule === undefined ? unknownRulePage(name) : rulePage(control, rule)))
  })

  app.post('/actions', { onRequest: mayAct }, async ({ body }) => {
    const { rules, storeProblem } = await perform(control, body)
    return { changed: rules.length, storeProblem }
  })

  app.get('/login', async (_request, reply) => reply.redirect('./', 303))

  app.post<{ Body: Form }>('/login', async (request, reply) => {
    const isScript = request.headers.accept === 'application/json'
    const refusal = await checkKey(request.body?.key?.trim(), request, reply)
    if (refusal !== undefined) {
      return isScript ? sendProblem(reply, refusal.status, refusal.what) : reply.code(refusal.status).type(HTML).send(streamPage(loginPage(refusal.what)))
    }
    const { cookie, proof } = await sessions.start(request.headers.origin?.startsWith('https:') === true)
    reply.header('set-cookie', cookie)
    return isScript ? { proof } : reply.redirect('./', 303)
  })

  app.post('/logout', async ({ headers }, reply) => reply.header('set-cookie', sessions.end(await sessions.find(headers.cookie))).redirect('./', 303))
}
