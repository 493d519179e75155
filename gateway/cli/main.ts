#!/usr/bin/env node
import { createRequire } from 'node:module'
import { CrossfadeError } from '../errors.js'
import { suggest } from '../suggest.js'
import { readArguments, usageError } from './arguments.js'
import { COMMANDS } from './commands.js'
import { helpFor, overview } from './help.js'

const STALLED_OUTPUT_MS = 1000

async function run (argv: string[]): Promise<number> {
  const print = (text: string): number => {
    process.stdout.write(text)
    return 0
  }
  const wantsHelp = argv[0] === 'help' || argv.includes('--help') || argv.includes('-h')
  const words = argv[0] === 'help' ? argv.slice(1) : argv
  if (words[0] === '--version' || words[0] === '-v') return print(`${createRequire(import.meta.url)('crossfade-gateway/package.json').version}\n`)

  const name = [words.slice(0, 2).join(' '), words[0] ?? ''].find((candidate) => Object.hasOwn(COMMANDS, candidate))
  if (name === undefined) {
    if (wantsHelp) return print(overview())
    if (words.length === 0) throw usageError('Name a command.\n', overview())
    throw usageError(`There is no command \`${words[0]}\`.`, suggest(words[0]!, Object.keys(COMMANDS)))
  }
  const { default: command } = await COMMANDS[name]!.load()
  if (wantsHelp) return print(helpFor(name, command))
  const code = await command.run(readArguments(name, command, words.slice(name.split(' ').length)))
  // A report waits for a slow reader such as a pager. A stopped server does not.
  if (name === 'serve') setTimeout(() => process.exit(code), STALLED_OUTPUT_MS)
  return code
}

// A reader that has had enough, such as `head`, is no fault.
process.stdout.on('error', () => {})

const code = await run(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error instanceof CrossfadeError ? error.message : error)
  return 2
})
// A loaded app may hold the event loop open, so exit, but only once the output is out.
process.stderr.write('', () => process.stdout.write('', () => process.exit(code)))
