interface Cookie { name: string, value: string, path: string, deleted: boolean }

/** `name=value` as its two trimmed halves. */
export function cookiePair (text: string): [name: string, value: string] {
  const [name = '', ...rest] = text.split('=')
  return [name.trim(), rest.join('=').trim()]
}

/** The value as an app's cookie parser hands it over. */
export function cookieValue (raw: string): string {
  const value = raw.replace(/^"(.*)"$/, '$1')
  try {
    return decodeURIComponent(value)
  } catch {
    return value
  }
}

/** One app's cookies. Domain and Secure are ignored, since the app under test has neither its real name nor TLS. */
export class CookieJar {
  readonly #cookies = new Map<string, Cookie>()

  store (setCookie: string, url: string): void {
    const [first = '', ...rest] = setCookie.split(';')
    const [name, value] = cookiePair(first)
    if (name === '' || !first.includes('=')) return
    const attributes = new Map(rest.map(cookiePair).map(([key, text]) => [key.toLowerCase(), text]))
    const given = attributes.get('path') ?? ''
    const path = given.startsWith('/') ? given : pathOf(url).replace(/\/[^/]*$/, '') || '/'
    const maxAge = attributes.get('max-age') ?? ''
    const deleted = /^-?\d+$/.test(maxAge) ? Number(maxAge) <= 0 : Date.parse(attributes.get('expires') ?? '') <= Date.now()
    // A deleted cookie is remembered, or the recorded one would come back after a logout.
    this.#cookies.set(`${name};${path}`, { name, value, path, deleted })
  }

  /** The Cookie header for a url: the app's own cookies, and the recorded ones that it has not replaced. */
  header (url: string, recorded: string | undefined): string | undefined {
    const path = pathOf(url)
    const own = [...this.#cookies.values()].filter((cookie) => covers(cookie.path, path)).sort((a, b) => b.path.length - a.path.length)
    if (own.length === 0) return recorded
    const names = new Set(own.map(({ name }) => name))
    const kept = (recorded ?? '').split(';').map((pair) => pair.trim()).filter((pair) => pair !== '' && !names.has(cookiePair(pair)[0]))
    const live = own.filter(({ deleted }) => !deleted).map(({ name, value }) => `${name}=${value}`)
    return [...kept, ...live].join('; ') || undefined
  }
}

function pathOf (url: string): string {
  return url.split('?', 1)[0]!
}

function covers (scope: string, path: string): boolean {
  return path === scope || path.startsWith(scope.endsWith('/') ? scope : `${scope}/`)
}
