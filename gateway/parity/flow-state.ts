import { type Answer, capture, type Captured, headerValues } from './capture.js'
import type { Flow, Request, Step } from './case.js'
import { CookieJar } from './cookie-jar.js'
import { fillBody, fillHeader, fillUrl, type Lookup, PLACEHOLDER } from './template.js'

/** What one app has handed out so far in one flow: captured values and cookies. */
export class FlowState {
  readonly #names = new Set<string>()
  readonly #captured = new Map<string, Captured & { url: string }>()
  readonly #recorded = new Map<string, Captured>()
  readonly #jar = new CookieJar()

  constructor ({ steps }: Flow) {
    for (const { name, recorded } of steps.flatMap(({ captures = [] }) => captures)) {
      this.#names.add(name)
      if (recorded !== undefined && !this.#recorded.has(name)) this.#recorded.set(name, { text: recorded, json: JSON.stringify(recorded) })
    }
  }

  /** What this app's own responses gave. */
  get values (): ReadonlyMap<string, string> {
    return new Map([...this.#captured].map(([name, { text }]) => [name, text]))
  }

  /** The request for this app, or the name of a value that the app has not given. */
  render (step: Step): Request | { missing: string } {
    let missing: string | undefined
    const lookup: Lookup = (name) => {
      const value = this.#lookup(name)
      if (value === undefined && this.#names.has(name)) missing ??= name
      return value
    }
    const url = this.#urlOf(step, lookup)
    const headers = Object.fromEntries(Object.entries(step.headers).map(([name, value]) => [name, fillHeader(name, value, lookup)]))
    const body = typeof step.body === 'string' ? Buffer.from(fillBody(step.body, headers['content-type'] ?? '', lookup)) : step.body
    if (missing !== undefined) return { missing }

    const cookie = this.#jar.header(url, headers.cookie)
    if (cookie === undefined) delete headers.cookie
    else headers.cookie = cookie
    return { method: step.method, url, headers, ...body !== undefined && { body } }
  }

  learn (step: Step, response: Answer): void {
    const url = this.#urlOf(step, (name) => this.#lookup(name))
    for (const line of headerValues(response, 'set-cookie')) this.#jar.store(line, url)
    for (const wanted of step.captures ?? []) {
      const value = capture(wanted, response)
      if (value === undefined && wanted.optional === true) continue
      // A stale value would hide that this app gave none.
      this.#recorded.delete(wanted.name)
      if (value === undefined) this.#captured.delete(wanted.name)
      else this.#captured.set(wanted.name, { ...value, url })
    }
  }

  #lookup (name: string): Captured | undefined {
    return this.#captured.get(name) ?? this.#recorded.get(name)
  }

  #urlOf ({ url }: Step, lookup: Lookup): string {
    const [first] = url.matchAll(PLACEHOLDER)
    return fillUrl(url, lookup, this.#captured.get(first?.[2] ?? '')?.url ?? '/')
  }
}
