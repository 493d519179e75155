import { stringify } from 'yaml'
import { parsePattern } from '../routing/pattern.js'
import { printable } from '../text/escape.js'
import { describePath, isVariable, segmentsOf } from './paths.js'
import type { Inventory } from './types.js'

export interface FirstConfig {
  port: number
  upstreams: { legacy: string, fastify?: string }
  apps: { legacy?: string, fastify?: string }
  inventory?: Inventory
}

/** Segments that say nothing of what is below them. */
const UMBRELLA = /^(api|rest|v\d+(\.\d+)?)$/i
const LISTED_PER_RULE = 30

interface Group { rule?: { prefix: string } | { route: string }, members: Set<string> }

function ruleFor (method: string, shape: string): Group['rule'] {
  if (shape === '/' && method !== 'ALL') return { route: `${method} /` }
  const literals: string[] = []
  for (const segment of segmentsOf(shape)) {
    if (segment === '' || isVariable(segment)) break
    literals.push(segment)
    if (!UMBRELLA.test(segment)) break
  }
  return literals.length === 0 ? undefined : { prefix: `/${literals.join('/')}` }
}

function groupsOf (inventory: Inventory | undefined): Group[] {
  const members = [
    ...inventory?.routes.filter(({ guard }) => guard !== true).map(({ method, path, shapes }) => ({ method, shapes, text: `${method} ${path}` })) ?? [],
    ...inventory?.unlisted.map(({ kind, path, name }) => ({ method: 'ALL', shapes: describePath([path]).shapes, text: `${path} (${kind === 'static' ? 'a static folder' : `middleware: ${name}`})` })) ?? []
  ]
  const groups = new Map<string, Group>()
  for (const { method, shapes, text } of members) {
    for (const shape of shapes) {
      const rule = ruleFor(method, shape)
      const pattern = rule && parsePattern(rule)
      // Keyed as the gateway reads it, so that no two rules tie.
      const key = pattern === undefined || 'problem' in pattern ? '' : JSON.stringify(pattern)
      if (!groups.has(key)) groups.set(key, { rule: key === '' ? undefined : rule, members: new Set() })
      groups.get(key)!.members.add(text)
    }
  }
  return [...groups.values()].sort((a, b) => Number(a.rule === undefined) - Number(b.rule === undefined))
}

/** The config reads `${NAME}` from the environment, and `$${` as `${`. */
const noVariables = (text: string): string => text.replaceAll('${', () => '$${')
const scalar = (text: string): string => noVariables(printable(text) === text ? stringify(text, { lineWidth: 0 }).trimEnd() : printable(JSON.stringify(text)))

function groupLines ({ rule, members }: Group): string[] {
  const comments = [...members].slice(0, LISTED_PER_RULE).map((text) => `  # ${printable(text)}`)
  if (members.size > LISTED_PER_RULE) comments.push(`  # and ${members.size - LISTED_PER_RULE} more`)
  if (rule === undefined) return ['  # These have no prefix of their own, and stay with Express until a rule covers them:', ...comments]
  return [...comments, ...Object.entries(rule).map(([key, text]) => `  - ${key}: ${scalar(text)}`), '    stage: legacy']
}

/** A commented config that sends everything to Express. */
export function firstConfigYaml ({ port, upstreams, apps, inventory }: FirstConfig): string {
  const groups = groupsOf(inventory).map((group) => groupLines(group).join('\n'))
  const entry = (key: string, value: string | undefined, example: string): string => value === undefined ? `  # ${key}: ${example}` : `  ${key}: ${scalar(value)}`
  const hasApps = (apps.legacy ?? apps.fastify) !== undefined
  return `# The gateway follows edits to this file while it runs. \`crossfade check\` tests it.

# Where clients connect. Use host 0.0.0.0 to take traffic from other machines.
listen:
  host: 127.0.0.1
  port: ${port}

# For the dashboard and \`crossfade status\`, \`set\` and \`rollback\`: uncomment this, set CROSSFADE_ADMIN_KEY and restart.
# admin: { host: 127.0.0.1, port: ${port + 1} }

# Where the apps listen. You start them; the gateway only forwards.
upstreams:
  legacy: ${scalar(upstreams.legacy)}
${entry('fastify', upstreams.fastify, 'http://127.0.0.1:3001')}

# The apps' entry files, which \`crossfade routes\` and \`crossfade check\` load to read the routes.
${hasApps ? '' : '# '}apps:
${entry('legacy', apps.legacy, './app.js')}
${entry('fastify', apps.fastify, './fastify/app.js')}

# Move a rule through the stages legacy, shadow, canary (with a \`percent\`) and migrated.
# The most specific rule wins, such as \`route: GET /users/:id\`. Express answers whatever no rule covers.
routes:
${groups.length === 0 ? '  # - prefix: /api/users\n  #   stage: legacy' : groups.join('\n\n')}
`
}

export function firstConfigJson ({ port, upstreams, apps, inventory }: FirstConfig): string {
  const routes = groupsOf(inventory).flatMap(({ rule }) => rule === undefined ? [] : [{ ...rule, stage: 'legacy' }])
  return `${noVariables(JSON.stringify({ listen: { host: '127.0.0.1', port }, upstreams, apps, routes }, null, 2))}\n`
}
