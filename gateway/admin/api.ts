import type { FastifyInstance } from 'fastify'
import type { Control } from '../control.js'
import { CrossfadeError } from '../errors.js'
import { explainIssue, listProblems, problemsOf } from '../files/problems.js'
import { approve, pause, resume, rollback, rollbackAll, setStage } from './actions.js'
import { type KeyCheck, requireKey } from './auth.js'
import { caseFileOf } from './cases.js'
import { ENDPOINTS, type InputOf, type Operation, type ReplyOf } from './endpoints.js'
import { openApiDocument } from './openapi.js'
import { answerNotFound } from './problems.js'
import { findRule, historyView, ruleDetail, rulesView } from './views.js'

type Handlers = { [O in Operation]: (control: Control, name: string, input: InputOf<O>) => ReplyOf<O> | Promise<ReplyOf<O>> }

const HANDLERS: Handlers = {
  listRules: rulesView,
  getRule: (control, name) => ruleDetail(control, findRule(control, name)),
  getCases: (control, name) => caseFileOf(ruleDetail(control, findRule(control, name))),
  getHistory: (control, _name, query) => ({ history: historyView(control, query) }),
  setStage,
  rollback,
  approve,
  pause,
  resume,
  rollbackAll: async (control, _name, author) => await rollbackAll(control, author)
}

/** The JSON API. The key is asked for by a hook of this scope, so however a URL is spelled, no route here is reached without it. */
export async function api (app: FastifyInstance, { control, checkKey }: { control: Control, checkKey: KeyCheck }): Promise<void> {
  app.addHook('onRequest', requireKey(checkKey))
  app.setNotFoundHandler(answerNotFound)
  // A rollback typed in a hurry must not fail on its content type, or on having no body.
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'string' }, async (_request: unknown, body: string) => parseBody(body))

  for (const operation of Object.keys(ENDPOINTS) as Operation[]) {
    const { method, path } = ENDPOINTS[operation]
    app.route<{ Params: { name?: string } }>({
      method,
      url: path,
      handler: async ({ params, query, body }) => await perform(operation, control, params.name ?? '', method === 'GET' ? query : body ?? {})
    })
  }
  app.get('/openapi.json', openApiDocument)
}

async function perform<O extends Operation> (operation: O, control: Control, name: string, given: unknown): Promise<ReplyOf<O>> {
  const { data, error } = ENDPOINTS[operation].input.safeParse(given, { error: explainIssue, reportInput: true })
  if (error !== undefined) throw new CrossfadeError('CROSSFADE_USAGE', listProblems(problemsOf(error.issues)), 'Nothing was changed.')
  return await HANDLERS[operation](control, name, data as InputOf<O>)
}

function parseBody (text: string): unknown {
  try {
    return JSON.parse(text.trim() || '{}')
  } catch {
    throw new CrossfadeError('CROSSFADE_USAGE', 'The body is not JSON.', 'Send an object, such as {"reason": "errors in checkout"}.')
  }
}
