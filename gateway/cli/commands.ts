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
  scaffold: { summary: 'Write typed Fastify routes from an API document or an Express app', load: () => import('./scaffold.js') },
  'export openapi': { summary: 'Merge the apps\' API documents by who serves each route', load: () => import('./export-openapi.js') }
}
