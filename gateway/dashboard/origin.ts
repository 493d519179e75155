import type { IncomingHttpHeaders } from 'node:http'

/** Whether a page of another origin sent this. SameSite does not tell: to a cookie, another port is the same site. */
export function isForeign ({ 'sec-fetch-site': site, origin, host }: IncomingHttpHeaders): boolean {
  if (site !== undefined) return site !== 'same-origin' && site !== 'none'
  // Over plain HTTP, browsers send Sec-Fetch-Site only to loopback.
  return origin !== undefined && URL.parse(origin)?.host !== host?.toLowerCase()
}
