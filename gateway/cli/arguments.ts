import { parseArgs } from 'node:util'
import { positiveDuration } from '../config/values.js'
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

/** Reads a flag that holds a number within bounds. */
export function readNumber (flag: string, text: string | undefined, min: number, max: number): number | undefined {
  if (text === undefined) return undefined
  const value = text.trim() === '' ? NaN : Number(text)
  if (!(value >= min && value <= max)) throw usageError(`${flag} is not a number from ${min} to ${max}.`, 'Give it one.')
  return value
}

/** Reads a flag that holds a duration, in milliseconds. */
export function readDuration (flag: string, text: string | undefined): number | undefined {
  const result = positiveDuration.optional().safeParse(text)
  if (!result.success) throw usageError(`${flag} is not a duration.`, 'Write one such as 500ms, 30s or 5m.')
  return result.data
}

/** Reads repeated `--var NAME=VALUE` flags. */
export function readVariables (pairs: string[]): Record<string, string> {
  return Object.fromEntries(pairs.map((pair) => {
    const equals = pair.indexOf('=')
    if (equals < 1) throw usageError('A --var has no name or no `=`.', 'Write it as --var NAME=VALUE.')
    return [pair.slice(0, equals), pair.slice(equals + 1)]
  }))
}
