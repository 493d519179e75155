import type { IncomingMessage } from 'node:http'
import { FORCE_HEADER } from '../../routing/force.js'
import { requestHeaders, SHADOW_HEADER } from '../headers.js'
import type { Routed } from '../site.js'
import { pairsOf } from '../transports/transport.js'

const FORWARDED = ['x-forwarded-for', 'x-forwarded-proto', 'x-forwarded-host', 'x-forwarded-prefix']

/** Whether anything that the client sent must be taken out before the app sees it. */
function needsCleaning ({ headers }: IncomingMessage): boolean {
  const { connection } = headers
  return headers['x-forwarded-for'] !== undefined || headers['x-forwarded-proto'] !== undefined || headers['x-forwarded-host'] !== undefined ||
    headers[FORCE_HEADER] !== undefined || headers[SHADOW_HEADER] !== undefined ||
    (connection !== undefined && connection !== 'keep-alive' && connection !== 'close')
}

/** Makes the client's own request read as it would after a hop. */
export function prepareRequest (req: IncomingMessage, { forwarded, decision }: Routed): void {
  const { headers, rawHeaders } = req
  req.url = decision.target
  if (decision.strippedPrefix === undefined && !needsCleaning(req)) {
    rawHeaders.push('X-Forwarded-For', headers['x-forwarded-for'] = forwarded.chain, 'X-Forwarded-Proto', headers['x-forwarded-proto'] = forwarded.proto)
    if (forwarded.host !== undefined) rawHeaders.push('X-Forwarded-Host', headers['x-forwarded-host'] = forwarded.host)
    return
  }
  const pairs = pairsOf([...headers.host === undefined ? [] : ['Host', headers.host], ...requestHeaders(req, forwarded, decision.strippedPrefix, false)])
  const distinct: Record<string, string[]> = Object.create(null)
  for (const [name, value] of pairs) (distinct[name.toLowerCase()] ??= []).push(value)
  req.rawHeaders = pairs.flat()
  req.headersDistinct = distinct
  req.headers = Object.fromEntries(Object.entries(distinct).map(([name, values]) => [name, FORWARDED.includes(name) ? values.join(', ') : headers[name]]))
}
