/** `file` is relative to the working directory. */
export interface SourceLocation { file: string, line: number }

export interface Middleware {
  /** The function's name, or `anonymous`. */
  name: string
  /** The npm package that it comes from, if it is not the app's own. */
  package?: string
  source?: SourceLocation
}

export interface Route {
  /** Upper case, or `ALL`. */
  method: string
  /** The full path with its mounts, as the app spells it. */
  path: string
  /** The same in the gateway's syntax (`:name`, a last `*`): several for an optional part, none where it cannot be said. */
  patterns: string[]
  /** As `patterns`, but never empty: a segment that no rule can spell, such as `:from-:to`, stays as it is. */
  shapes: string[]
  /** An `all` on a wildcard that takes `next`: usually a check in front of other routes, with nothing of its own to port. */
  guard?: boolean
  source?: SourceLocation
  /** What runs before the handler, in order. */
  middleware: Middleware[]
}

/** Something that may answer requests, but whose routes cannot be listed. */
export interface Unlisted {
  kind: 'static' | 'middleware'
  path: string
  name: string
  source?: SourceLocation
  /** What a static one serves, where that is known. */
  folder?: string
}

export interface Inventory {
  framework: 'express' | 'fastify' | 'openapi'
  version?: string
  routes: Route[]
  unlisted: Unlisted[]
  /** The app's own OpenAPI or Swagger document, where it has one. */
  document?: unknown
  /** The port that a module asked to listen on. */
  port?: number
  /** The app may have routes that are not here, as when they come from a document. */
  partial?: boolean
}
