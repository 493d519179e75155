import { z } from 'zod'
import { CrossfadeError } from '../errors.js'

const text = z.union([z.string(), z.number().transform(String)]).catch('')
const pairs = z.array(z.object({ name: text, value: text })).catch([])
const content = { mimeType: text, text, encoding: text }

/** Every tool leaves out something that the format requires, so only the method and the url are insisted on. */
const entrySchema = z.object({
  startedDateTime: text,
  request: z.object({
    method: z.string().trim().toUpperCase().regex(/^[A-Z-]+$/),
    url: z.string().trim(),
    headers: pairs,
    cookies: pairs,
    bodySize: z.number().catch(0),
    postData: z.object({ ...content, params: z.array(z.object({ name: text, value: text, fileName: text, contentType: text })).catch([]) }).optional().catch(undefined)
  }),
  response: z.object({ status: z.coerce.number().catch(0), headers: pairs, cookies: pairs, content: z.object(content).optional().catch(undefined) })
    .catch({ status: 0, headers: [], cookies: [] })
})

export type HarEntry = z.output<typeof entrySchema> & { number: number, host: string }

export interface Recording {
  /** The main host's entries, in the order in which they were sent. */
  entries: HarEntry[]
  otherHosts: Map<string, number>
  /** Entries that are malformed or not HTTP, such as `data:` and WebSocket ones. */
  unusable: number
}

const ASSET = /\.(m?js|css|map|png|jpe?g|gif|svg|webp|avif|ico|woff2?|ttf|mp4|webm)(\?|$)/i

export function readHar (value: unknown, file: string): Recording {
  const all = (value as { log?: { entries?: unknown } } | null)?.log?.entries
  if (!Array.isArray(all)) throw new CrossfadeError('CROSSFADE_FILE', `${file} has no list under log.entries.`, 'Export the HAR file again.')
  const usable = all.flatMap((given, index) => {
    const { data: entry } = entrySchema.safeParse(given)
    if (entry === undefined || !/^https?:\/\//i.test(entry.request.url) || !URL.canParse(entry.request.url)) return []
    if (entry.response.status === 101 || entry.request.method === 'CONNECT') return []
    return { ...entry, number: index + 1, host: new URL(entry.request.url).host }
  })

  const otherHosts = new Map<string, number>()
  const scores = new Map<string, number>()
  for (const { host, request } of usable) {
    otherHosts.set(host, (otherHosts.get(host) ?? 0) + 1)
    // A CDN may serve more requests than the app does.
    scores.set(host, (scores.get(host) ?? 0) + (ASSET.test(request.url) ? 0.001 : 1))
  }
  const main = [...scores].sort((a, b) => b[1] - a[1])[0]?.[0] ?? ''
  otherHosts.delete(main)
  const entries = usable.filter(({ host }) => host === main).sort((a, b) => Date.parse(a.startedDateTime) - Date.parse(b.startedDateTime) || 0)
  return { entries, otherHosts, unusable: all.length - usable.length }
}
