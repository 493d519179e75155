/* eslint-disable no-control-regex */

/** One line with no control or direction characters, so that text from traffic cannot drive a terminal or forge a line. */
export function printable (text: string): string {
  return text.toWellFormed().replace(/[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

export function escapeXml (text: string): string {
  return text.split('\n').map(printable).join('\n').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

export function escapeMarkdown (text: string): string {
  return printable(text).replace(/[\\`*_[\]<>|#!~&@]/g, '\\$&')
}

const fenceFor = (text: string, least: number): string => '`'.repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), least))

/** A code span that is safe in a table cell too. */
export function markdownCode (text: string): string {
  const fence = fenceFor(text, 1)
  const padding = fence.length > 1 || text === '' ? ' ' : ''
  return `${fence}${padding}${printable(text).replaceAll('|', '\\|')}${padding}${fence}`
}

export function markdownBlock (line: string, language: string): string {
  const fence = fenceFor(line, 3)
  return `${fence}${language}\n${printable(line)}\n${fence}`
}
