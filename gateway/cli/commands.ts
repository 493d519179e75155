import type { Command } from './command.js'

export interface Entry { summary: string, load: () => Promise<{ default: Command }> }

/** Each is loaded when it is called, so that `serve` does not carry what only the others need. */
export const COMMANDS: Record<string, Entry> = {
  serve: { summary: 'Run the gateway', load: () => import('./serve.js') },
  check: { summary: 'Validate the config', load: () => import('./check.js') },
  explain: { summary: 'Show which rule and upstream a request gets, and why', load: () => import('./explain.js') },
  parity: { summary: 'Compare the two apps, and name the cause and fix of each difference', load: () => import('./parity.js') }
}
