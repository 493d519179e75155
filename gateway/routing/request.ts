/** What routing may know of a request. */
export interface RequestFacts {
  method: string
  /** The request target, as the client sent it. */
  target: string
  headers: Record<string, string | string[] | undefined>
  /** The host that the client asked for, with its port if it gave one. */
  host: string | undefined
  address: string
}

export function headerOf (request: RequestFacts, name: string): string | undefined {
  const value = request.headers[name]
  // Node's header object has a prototype, so a name such as `constructor` finds a function.
  return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : undefined
}
