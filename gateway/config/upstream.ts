import { z } from 'zod'
import { duration, positiveDuration } from './values.js'

const origin = z.string().transform((text, context) => {
  const url = URL.parse(text)
  const isHttp = url?.protocol === 'http:' || url?.protocol === 'https:'
  if (url !== null && isHttp && url.href === `${url.origin}/`) return url.origin
  context.addIssue(isHttp
    ? 'must be only a scheme, host and port. Remove the path, query or credentials: requests keep their own.'
    : 'must be a URL that starts with http:// or https://, such as http://127.0.0.1:3000.')
  return z.NEVER
})

const origins = z.array(origin).min(1).max(256)

const settings = {
  http2: z.boolean().default(false).describe('Speak HTTP/2, over TLS or in the clear. WebSocket handshakes stay on HTTP/1.1.'),
  ca: z.string().min(1).optional().describe('A PEM file with the authorities to trust in place of the system\'s.'),
  servername: z.string().min(1).optional().describe('The name that the certificate must have, where it is not the URL\'s host.'),
  preserveHost: z.boolean().default(true).describe('Send the client\'s Host header. Turn it off for a platform that routes by its own host name.'),
  balance: z.enum(['round-robin', 'sticky']).default('round-robin').describe('How a list of URLs is used. `sticky` keeps a user on one address, by the canary\'s key.'),
  timeouts: z.strictObject({
    connect: positiveDuration.optional().describe('Replaces `timeouts.connect`.'),
    response: duration.optional().describe('Replaces `timeouts.response`.'),
    idle: duration.optional().describe('Replaces `timeouts.idle`.')
  }).optional()
}

const detailed = z.strictObject({
  url: z.union([origin, origins], 'must be a URL or a list of URLs.').optional().describe('Where the app listens. Dead addresses in a list are passed over.'),
  module: z.string().min(1).optional().describe('In place of `url`: the app\'s entry file, to run inside the gateway with no hop.'),
  ...settings
})

const defaults = z.object(settings).parse({})

export const upstreamSchema = z.union([origin, origins, detailed], 'must be a URL such as http://127.0.0.1:3000, a list of URLs, or a map with `url` or `module`.')
  .transform((given) => {
    const { url, ...rest } = typeof given === 'string' || Array.isArray(given) ? { url: given, module: undefined, ...defaults } : given
    return { urls: [url ?? []].flat(), ...rest }
  })

export type Upstream = z.output<typeof upstreamSchema>
