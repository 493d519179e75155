import { parsePattern } from '../routing/pattern.js'
import type { Route } from './types.js'

/** A route's path is its mounts' paths and its own. */
export type PathPart = string | RegExp

const MAX_SHAPES = 64
const CONSTRAINT = /(:\w+)\((?:\\.|\((?:\\.|[^()\\])*\)|[^()\\])*\)/g
const ONE_SEGMENT = /\((?:\?<(\w+)>)?(?:\\[dw]|\[\^\\?\/\]|\[[^\]^/]+\])(?:\+\??|\{[\d,]+\})\)|(?:\\[dw]|\[\^\\?\/\])\+/g

export function joinPath (parts: readonly PathPart[]): string {
  const texts = parts.map((part) => typeof part === 'string' ? part.replace(/\/+$/, '') : String(part))
  return texts.reduce((path, text) => path + (path === '' || /^(\{?\/|$)/.test(text) ? '' : '/') + text, '') || '/'
}

/** Reads the path syntax of Express 4, Express 5 and Fastify. They differ, but do not clash. */
export function describePath (parts: readonly PathPart[]): Pick<Route, 'path' | 'patterns' | 'shapes'> {
  const text = joinPath(parts.map((part) => typeof part === 'string' ? part : fromRegExp(part)))
    .replace(/(:\w+)\(\.?\*\)|\(\.?\*\)/g, '*')
    .replace(CONSTRAINT, '$1')
    .replace(/:"([^"]*)"/g, (_whole, name: string) => `:${name.replace(/\W/g, '_')}`)
    .replace(/([/.]):\w+\*/g, '{$1*}')
    .replace(/([/.]:\w+)\?/g, '{$1}')
    .replace(/\*\w+/g, '*')
    .replace(/::|\\:/g, '%3A')
  const shapes = [...new Set(expand(text).map((shape) => `/${shape.replace(/^\/|\/+$/g, '')}`))]
  return { path: joinPath(parts), shapes, patterns: shapes.filter(isSayable) }
}

function isSayable (shape: string): boolean {
  return !/[+[\]|^]|\w:/.test(shape) && !('problem' in parsePattern({ route: `GET ${shape}` }))
}

/** Each way to take or leave the `{optional}` parts. */
function expand (text: string): string[] {
  const group = /\{([^{}]*)\}/.exec(text)
  if (group === null) return [text]
  const withGroup = (inside: string): string[] => expand(text.slice(0, group.index) + inside + text.slice(group.index + group[0].length))
  if (2 ** (text.split('{').length - 1) > MAX_SHAPES) return withGroup(group[1]!)
  return [...withGroup(''), ...withGroup(group[1]!)]
}

/** What is left of the expression's syntax keeps the shape from being a pattern. */
function fromRegExp ({ source }: RegExp): string {
  let count = 0
  const text = source.replace(/^\^|(\\\/\?)?\$$/g, '')
    .replace(ONE_SEGMENT, (_whole, name?: string) => `:${name ?? `param${++count}`}`)
    .replace(/\(\.[*+]\)|\.[*+]/g, '*')
    .replace(/\\([/.-])/g, '$1')
    .replace(/\{/g, '(').replace(/\}/g, ')')
  return source.startsWith('^') || source.startsWith('\\/') ? text : `(${text})`
}

/** Equal for two shapes that differ only in letter case and in what they call their parameters. */
export function shapeKey (shape: string): string {
  return shape.replace(/:\w+/g, ':').toLowerCase()
}

export function segmentsOf (shape: string): string[] {
  return shape === '/' ? [] : shape.slice(1).split('/')
}

/** Whether a segment matches more than one text. */
export function isVariable (segment: string): boolean {
  return /[:*()[\]?+|\\]/.test(segment)
}

/** Whether all that `shape` matches lies at or below `mount`. */
export function isUnder (shape: string, mount: string): boolean {
  const segments = segmentsOf(shape.toLowerCase())
  return segmentsOf(mount.toLowerCase()).every((segment, at) => at < segments.length && (isVariable(segment) || segment === segments[at]))
}

/** Clients send what is not ASCII as UTF-8 escapes. */
export function asSent (text: string): string {
  return text.replace(/[^!-~]+/g, (run) => encodeURI(run.toWellFormed()))
}
