import { printable } from '../text/escape.js'

/** A comment counts against nginx's limit on the length of a token. */
const MAX_COMMENT = 200

export function block (head: string, lines: string[]): string[] {
  return [`${head} {`, ...lines.map((line) => line === '' ? '' : `  ${line}`), '}']
}

/** Groups of lines, with a blank one between them. */
export function paragraphs (...groups: string[][]): string[] {
  return groups.filter((group) => group.length > 0).flatMap((group, at) => at === 0 ? group : ['', ...group])
}

/** The only place where a user's free text is written. A comment ends at a line break and nowhere else. */
export function comment (text: string): string {
  return `# ${printable(text.length > MAX_COMMENT ? `${text.slice(0, MAX_COMMENT)}...` : text)}`
}
