import { Session } from 'node:inspector'
import { dirname, relative, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Middleware, SourceLocation } from '../types.js'

/** Frames in these folders are the framework at work, or we are. */
const passedOver = new Set([dirname(fileURLToPath(import.meta.url)) + sep])

export function passOver (folder: string): void {
  passedOver.add(folder + sep)
}

const fileOf = (location: string): string => location.startsWith('file:') ? fileURLToPath(location) : location

/** The files and lines of the current stack. It is read as text, since only that goes through source maps. */
export function frames (): SourceLocation[] {
  const { stackTraceLimit } = Error
  Error.stackTraceLimit = 30
  const stack = String(new Error().stack)
  Error.stackTraceLimit = stackTraceLimit
  return [...stack.matchAll(/^\s+at (?:.*? \(|async )?((?:file:|\/|[A-Z]:\\).*):(\d+):\d+\)?$/gm)].map(([, file, line]) => ({ file: fileOf(file!), line: Number(line) }))
}

/** Where the app called the framework. */
export function callSite (): SourceLocation | undefined {
  const frame = frames().find(({ file }) => ![...passedOver].some((folder) => file.startsWith(folder)))
  return frame && { file: relative('', frame.file), line: frame.line }
}

export function packageOf (file: string | undefined): string | undefined {
  return /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file?.replaceAll('\\', '/') ?? '')?.[1]
}

let inspector: { session: Session, scripts: Map<string, string> } | undefined
const definitions = new WeakMap<object, string | undefined>()

/** Only the inspector knows which file a function was written in. Within a thread it answers at once, and opens no port. */
function definedIn (fn: object): string | undefined {
  if (inspector === undefined) {
    const { session, scripts } = inspector = { session: new Session(), scripts: new Map() }
    session.connect()
    session.on('Debugger.scriptParsed', ({ params }) => scripts.set(params.scriptId, params.url))
    session.post('Debugger.enable')
  }
  const { session, scripts } = inspector
  let file: string | undefined
  Object.assign(globalThis, { crossfadeSubject: fn })
  session.post('Runtime.evaluate', { expression: 'crossfadeSubject' }, (_error, { result }) => {
    session.post('Runtime.getProperties', { objectId: result.objectId!, ownProperties: true }, (_error, { internalProperties }) => {
      file = scripts.get(internalProperties?.find(({ name }) => name === '[[FunctionLocation]]')?.value?.value.scriptId)
    })
  })
  return file
}

export function describeMiddleware (fn: { name: string }, source: SourceLocation | undefined): Middleware {
  if (!definitions.has(fn)) definitions.set(fn, definedIn(fn))
  return { name: String(fn.name).replace(/^(bound ?)+/, '') || 'anonymous', package: packageOf(definitions.get(fn)), source }
}
