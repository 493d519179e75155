import { pathText } from '../../compare/json.js'

export interface Line { text: string, marked: boolean }

const TOKEN = /"(?:[^"\\]|\\.)*"?|[{}[\],:]|[^\s{}[\],:"]+/g
const MAX_DEPTH = 24
const UNFOLDED_LINES = 30
const CONTEXT = 4

/** A body's lines, with those marked that `wheres` name, such as `body $.id` or `body line 3`. */
export function markBody (body: string, isJson: boolean, wheres: ReadonlySet<string>): Line[] {
  if (body === '') return []
  const isWhole = wheres.has('body')
  const lines = (isJson ? jsonLines(body, wheres) : undefined) ?? body.split(/\r?\n/).map((text, index) => ({ text, marked: wheres.has(`body line ${index + 1}`) }))
  return isWhole ? lines.map(({ text }) => ({ text, marked: true })) : lines
}

/** Indents by tokens and not by parsing, since a sample may be cut short, and a large number must keep its digits. */
function jsonLines (body: string, wheres: ReadonlySet<string>): Line[] | undefined {
  if (!/^\s*[[{]/.test(body)) return undefined
  const tokens = body.match(TOKEN) ?? []
  const lines: Line[] = []
  const path: Array<string | number> = []
  const marks = [wheres.has('body $')]
  let startsLine = true
  for (const [at, token] of tokens.entries()) {
    const isClose = token === '}' || token === ']'
    if (isClose) {
      path.pop()
      startsLine = !/^[[{]$/.test(tokens[at - 1]!)
    } else if (startsLine && path.length > 0) {
      const step = path.pop()!
      path.push(typeof step === 'number' ? step + 1 : keyOf(token))
      marks[path.length] = marks[path.length - 1]! || wheres.has(`body ${pathText(path)}`)
    }
    if (startsLine) lines.push({ text: '  '.repeat(path.length), marked: marks[path.length]! })
    lines.at(-1)!.text += token === ':' ? ': ' : token
    const isOpen = token === '{' || token === '['
    if (isOpen && path.push(token === '[' ? -1 : '') > MAX_DEPTH) return undefined
    startsLine = isOpen || token === ','
  }
  return lines
}

function keyOf (token: string): string {
  try {
    return String(JSON.parse(token))
  } catch {
    return token
  }
}

/** Shortens a long body to the marked lines and their surroundings. A number stands for that many lines left out. */
export function folded (lines: Line[]): Array<Line | number> {
  if (lines.length <= UNFOLDED_LINES) return lines
  const lead = lines.some(({ marked }) => marked) ? CONTEXT : UNFOLDED_LINES
  const shown: Array<Line | number> = []
  for (const [at, line] of lines.entries()) {
    const last = shown.at(-1)
    if (at < lead || lines.slice(at - CONTEXT, at + CONTEXT + 1).some(({ marked }) => marked)) shown.push(line)
    else if (typeof last === 'number') shown[shown.length - 1] = last + 1
    else shown.push(1)
  }
  return shown
}
