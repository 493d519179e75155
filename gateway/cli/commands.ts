import type { Command } from './command.js'

export interface Entry { summary: string, load: () => Promise<{ default: Command }> }

/** Each is loaded when it is called, so that `serve` does not carry what only the others need. */
export const COMMANDS: Record<string, Entry> = {
  init: { summary: 'Write a first config from an Express app', load: () => import('./init.js') },
  serve: { summary: 'Run the gateway', load: () => import('./serve.js') },
  routes: { summary: 'List both apps\' routes as a migration checklist', load: () => import('./routes.js') },
  check: { summary: 'Validate the config, and its rules against the apps\' routes', load: () => import('./check.js') },
  explain: { summary: 'Show which rule and upstream a request gets, and why', load: () => import('./explain.js') },
  parity: { summary: 'Compare the two apps, and name the cause and fix of each difference', load: () => import('./parity.js') },
  bench: { summary: 'Measure Express against Fastify under load', load: () => import('./bench.js') },
  status: { summary: 'Show each rule\'s stage in a running gateway, and what it is waiting for', load: () => import('./status.js') },
  set: { summary: 'Move a rule to a stage', load: () => import('./set.js') },
  rollback: { summary: 'Send one rule, or all, back to Express', load: () => import('./rollback.js') },
  approve: { summary: 'Let autopilot take the step that awaits approval', load: () => import('./approve.js') },
  pause: { summary: 'Stop autopilot from moving a rule', load: () => import('./pause.js') },
  resume: { summary: 'Let autopilot move a paused rule again', load: () => import('./resume.js') },
  history: { summary: 'Show who or what changed the rules, and why', load: () => import('./history.js') },
  scaffold: { summary: 'Write typed Fastify routes from an API document or an Express app', load: () => import('./scaffold.js') },
  'export cases': { summary: 'Write the requests that differed in shadow as a parity case file', load: () => import('./export-cases.js') },
  'export nginx': { summary: 'Write an nginx.conf in which settled rules bypass the gateway', load: () => import('./export-nginx.js') },
  'export openapi': { summary: 'Merge the apps\' API documents by who serves each route', load: () => import('./export-openapi.js') }
}
