import { COMMON_FLAGS } from './arguments.js'
import type { Command } from './command.js'
import { COMMANDS } from './commands.js'

function columns (rows: Array<[string, string]>): string {
  const width = Math.max(...rows.map(([left]) => left.length))
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n')
}

export function overview (): string {
  return `Crossfade moves a live Express app to Fastify, one route at a time.

Usage: crossfade COMMAND [flags]

${columns(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))}

Every command has --help. For example: crossfade serve --help
`
}

export function helpFor (name: string, { args = [], flags, example }: Command): string {
  const rows = Object.entries({ ...flags, ...COMMON_FLAGS })
    .map(([flag, { value, multiple, help }]): [string, string] => [`--${flag}${value ? ` ${value}` : ''}`, `${help}${multiple ? ' (repeatable)' : ''}`])
  return `${COMMANDS[name]!.summary}.

Usage: ${['crossfade', name, ...args, '[flags]'].join(' ')}

${columns(rows)}

Example:
  ${example}
`
}
