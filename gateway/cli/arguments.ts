import { parseArgs } from 'node:util'
import { CrossfadeError } from '../errors.js'
import { suggest } from '../suggest.js'
import type { Command, Flag, Invocation } from './command.js'

export const COMMON_FLAGS: Record<string, Flag> = {
  config: { value: 'FILE', help: 'The config file (default: CROSSFADE_CONFIG, else crossfade.yaml)' },
  help: { help: 'Show this help' }
}

export function usageError (what: string, next: string): CrossfadeError {
  return new CrossfadeError('CROSSFADE_USAGE', what, next)
}

export function readArguments (name: string, command: Command, argv: string[]): Invocation<Record<string, Flag>> {
  const known = { ...command.flags, ...COMMON_FLAGS }
  const options = Object.fromEntries(Object.entries(known).map(([flag, { value, multiple = false }]) =>
    [flag, { type: value === undefined ? 'boolean' as const : 'string' as const, multiple, default: multiple ? [] : value === undefined ? false : undefined }]))
  const { values, positionals, tokens } = parseArgs({ args: argv, options, strict: false, tokens: true })
  const seeHelp = `See \`crossfade ${name} --help\`.`

  for (const token of tokens.filter((token) => token.kind === 'option')) {
    if (!Object.hasOwn(known, token.name)) {
      throw usageError(`\`crossfade ${name}\` has no flag ${token.rawName}.`, suggest(token.rawName, Object.keys(known).map((flag) => `--${flag}`)))
    }
    const wanted = known[token.name]!.value
    const given = token.value !== undefined && (token.inlineValue || !token.value.startsWith('--'))
    if (wanted !== undefined && !given) throw usageError(`${token.rawName} needs a value: ${token.rawName} ${wanted}.`, seeHelp)
    if (wanted === undefined && given) throw usageError(`${token.rawName} takes no value.`, seeHelp)
  }
  const { args = [] } = command
  if (positionals.length > args.length || positionals.length < args.filter((arg) => !arg.startsWith('[')).length) {
    throw usageError(`\`crossfade ${name}\` takes ${args.join(' ') || 'only flags'}.`, `For example: ${command.example}`)
  }
  return { flags: values as Invocation<Record<string, Flag>>['flags'], args: positionals }
}

/** Reads repeated `--header 'Name: value'` flags. Names come back in lower case. */
export function readHeaders (lines: string[]): Record<string, string> {
  return Object.fromEntries(lines.map((line) => {
    const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):[ \t]*([^\r\n\0]*)$/.exec(line) ?? []
    if (name === undefined || value === undefined) throw usageError('A --header is not a name, a colon and a value.', 'Write it as --header \'Name: value\'.')
    return [name.toLowerCase(), value.trim()]
  }))
}
