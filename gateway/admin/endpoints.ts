import { z } from 'zod'
import { authorSchema, casesSchema, changedSchema, historyQuerySchema, historySchema, moveSchema, ruleDetailSchema, rulesSchema } from './schemas.js'

export interface Endpoint {
  method: 'GET' | 'PUT' | 'POST'
  /** Below /api. */
  path: string
  summary: string
  /** The query of a GET, and the body of any other. */
  input: z.ZodObject
  reply: z.ZodType
}

const nothing = z.object({})
const action = { method: 'POST', input: authorSchema, reply: changedSchema } as const

/** The whole API. The routes, the client and the OpenAPI document are all made from it. */
export const ENDPOINTS = {
  listRules: { method: 'GET', path: '/rules', summary: 'Every rule, and what it is waiting for', input: nothing, reply: rulesSchema },
  getRule: { method: 'GET', path: '/rules/:name', summary: 'One rule, with its samples, trends and history', input: nothing, reply: ruleDetailSchema },
  getCases: { method: 'GET', path: '/rules/:name/cases', summary: 'A rule\'s samples as a parity case file', input: nothing, reply: casesSchema },
  getHistory: { method: 'GET', path: '/history', summary: 'Who or what changed the rules, and why', input: historyQuerySchema, reply: historySchema },
  setStage: { method: 'PUT', path: '/rules/:name/stage', summary: 'Move a rule\'s reads and writes to a stage', input: moveSchema, reply: changedSchema },
  rollback: { ...action, path: '/rules/:name/rollback', summary: 'Send a rule back to legacy, and hold it there' },
  approve: { ...action, path: '/rules/:name/approve', summary: 'Let autopilot take the step that awaits approval' },
  pause: { ...action, path: '/rules/:name/pause', summary: 'Stop autopilot from moving a rule' },
  resume: { ...action, path: '/rules/:name/resume', summary: 'Let autopilot move a paused rule again' },
  rollbackAll: { ...action, path: '/rollback', summary: 'Roll back every rule that is not at legacy' }
} as const satisfies Record<string, Endpoint>

export type Operation = keyof typeof ENDPOINTS
export type InputOf<O extends Operation> = z.output<typeof ENDPOINTS[O]['input']>
export type ReplyOf<O extends Operation> = z.output<typeof ENDPOINTS[O]['reply']>
