import type { z } from 'zod'
import { suggest } from '../suggest.js'
import type { KeyPath } from './document.js'

/** One thing wrong with a file's content. The message never repeats a value, which may be a secret. */
export interface Problem { path: KeyPath, message: string }

const MAX_SHOWN = 20

const KINDS: Record<string, string> = {
  object: 'a map of keys and values', record: 'a map of keys and values', array: 'a list', string: 'text', boolean: 'true or false', number: 'a number', int: 'a whole number'
}

/** Pass as `error` to a Zod parse, with `reportInput`. The known keys travel in the message, since a finished issue has no schema. */
export const explainIssue: z.core.$ZodErrorMap = (issue) => {
  switch (issue.code) {
    case 'unrecognized_keys': return Object.keys((issue.inst as z.ZodObject).shape).join(' ')
    case 'invalid_type': return `${issue.input === undefined ? 'is missing. Give it' : 'must be'} ${KINDS[issue.expected] ?? issue.expected}.`
    case 'invalid_value': return `is not a known value. ${suggest(String(issue.input), issue.values.map(String))}`
    case 'too_small': return issue.origin === 'number' ? `must be at least ${issue.minimum}.` : 'must not be empty.'
    case 'too_big': return issue.origin === 'number' ? `must be at most ${issue.maximum}.` : `may hold at most ${issue.maximum} entries or characters.`
    default: return undefined
  }
}

export function problemsOf (issues: readonly z.core.$ZodIssue[], parent: KeyPath = []): Problem[] {
  return issues.flatMap((issue) => {
    const path = [...parent, ...issue.path]
    if (issue.code === 'unrecognized_keys') {
      return issue.keys.map((key) => ({ path: [...path, key], message: `is not a known key. ${suggest(key, issue.message.split(' '))}` }))
    }
    if (issue.code === 'invalid_key') return problemsOf(issue.issues, path)
    // Of a union, only the form that the user was writing is worth hearing about.
    const meant = issue.code === 'invalid_union' ? issue.errors.find((branch) => !branch.some(isWrongForm)) : undefined
    return meant === undefined ? [{ path, message: issue.message }] : problemsOf(meant, path)
  })
}

function isWrongForm ({ code, path }: z.core.$ZodIssue): boolean {
  return code === 'invalid_type' && path.length === 0
}

export function keyText (path: KeyPath): string {
  return path.map((step) => typeof step === 'number' ? `[${step}]` : `.${String(step)}`).join('').replace(/^\./, '')
}

export function listProblems (problems: readonly Problem[], locate?: (path: KeyPath) => string): string {
  const lines = problems.slice(0, MAX_SHOWN).map(({ path, message }) =>
    `${locate === undefined ? '' : `${locate(path)}: `}${keyText(path) || 'the top level'}: ${message}`)
  return [...lines, ...problems.length > MAX_SHOWN ? [`and ${problems.length - MAX_SHOWN} more.`] : []].join('\n')
}
