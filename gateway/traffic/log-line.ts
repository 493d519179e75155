import { METHODS } from 'node:http'

export interface LogEntry {
  method: string
  /** As it was logged. Copy it before keeping many: a slice of a string keeps the whole chunk of the file in memory. */
  url: string
  status?: number
}

const KNOWN = new Set(METHODS.filter((method) => method !== 'CONNECT'))
// eslint-disable-next-line no-control-regex
const COLOUR = /\x1b\[[\d;]*m/g
/** Common and combined quote the request; morgan's dev, short and tiny do not. */
const REQUEST = /(?:^|[ \t"])([A-Z-]{3,11}) ((?:\/|https?:\/\/)\S*?)(?: HTTP\/[\d.]+"?|"|) +(\d{3}|-)(?=\s|$)/

/** One line of an nginx, Apache or morgan log, or undefined when it holds no request. */
export function parseLogLine (line: string): LogEntry | undefined {
  const [, method = '', url = '', status] = REQUEST.exec(line.includes('\x1b') ? line.replace(COLOUR, '') : line) ?? []
  if (!KNOWN.has(method)) return undefined
  return { method, url: pathOf(url), status: status === '-' ? undefined : Number(status) }
}

/** nginx and Apache write unusual bytes as `\xHH`, and Apache a quote as `\"`. */
function pathOf (url: string): string {
  const path = url.startsWith('/') ? url : url.replace(/^https?:\/\/[^/?]*\/?/, '/')
  return path.includes('\\') ? path.replace(/\\(?:x([\da-f]{2})|(["\\]))/gi, (_whole, hex?: string, char?: string) => hex === undefined ? encodeURIComponent(char!) : `%${hex}`) : path
}
