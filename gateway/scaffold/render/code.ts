import { posix } from 'node:path'
import { printable } from '../../text/escape.js'

const WIDTH = 100

/** Source text, which `literal` writes as it is. */
export class Code {
  readonly text: string

  constructor (text: string) {
    this.text = text
  }
}

export function quote (text: string): string {
  const escaped = printable(JSON.stringify(text).slice(1, -1)).replace(/\\.|'/g, (found) => found === '\\"' ? '"' : found === '\'' ? '\\\'' : found)
  return `'${escaped}'`
}

export function propertyName (name: string): string {
  // Written any other way, this one would set the object's prototype.
  if (name === '__proto__') return `[${quote(name)}]`
  return /^([a-z_$][\w$]*|[1-9]\d{0,8})$/i.test(name) ? name : quote(name)
}

export function indent (text: string): string {
  return text.replace(/^(?=.)/gm, '  ')
}

export function block (lines: string[], separator = '\n'): string {
  return lines.length === 0 ? '{}' : `{\n${indent(lines.join(separator))}\n}`
}

/** A value as source text, on one line where it fits. */
export function literal (value: unknown): string {
  if (value instanceof Code) return value.text
  if (typeof value === 'string') return quote(value)
  if (typeof value !== 'object' || value === null) return String(value)
  const items = Array.isArray(value)
    ? value.map(literal)
    : Object.entries(value).filter(([, item]) => item !== undefined).map(([key, item]) => `${propertyName(key)}: ${literal(item)}`)
  const line = items.join(', ')
  const fits = line.length <= WIDTH - 30 && !line.includes('\n')
  if (Array.isArray(value)) return fits ? `[${line}]` : `[\n${indent(items.join(',\n'))}\n]`
  return fits && items.length > 0 ? `{ ${line} }` : block(items, ',\n')
}

function wrap (text: string): string[] {
  const lines: string[] = []
  for (const word of text.split(' ')) {
    if (lines.length > 0 && lines.at(-1)!.length + word.length < WIDTH) lines[lines.length - 1] += ` ${word}`
    else lines.push(word)
  }
  return lines
}

/** A doc comment and its line end, or nothing. No text can end it, or give the compiler a directive. */
export function comment (paragraphs: Array<string | undefined>): string {
  const safe = paragraphs.map((text = '') => printable(text.replace(/\s+/g, ' ').trim()).replaceAll('*/', '*\\/').replace(/@(?=ts-|jsx|internal)/gi, '\\@'))
  const lines = safe.filter((text) => text !== '').flatMap(wrap)
  if (lines.length <= 1) return lines.map((line) => `/** ${line} */\n`).join('')
  return `/**\n${lines.map((line) => ` * ${line}\n`).join('')} */\n`
}

export function specifier (from: string, to: string): string {
  return quote(posix.relative(posix.dirname(from), to).replace(/^(?!\.)/, './').replace(/\.ts$/, '.js'))
}

export function importLine (names: string[], from: string, to: string, keyword = 'import'): string {
  return names.length === 0 ? '' : `${keyword} { ${[...new Set(names)].join(', ')} } from ${specifier(from, to)}\n`
}

/** Joins the parts of a file, with a blank line between them. */
export function source (...parts: string[]): string {
  return `${parts.map((part) => part.trim()).filter((part) => part !== '').join('\n\n')}\n`
}
