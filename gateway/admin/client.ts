import { Client } from 'undici'
import { codeOf, CrossfadeError, messageOf } from '../errors.js'
import { printable } from '../text/escape.js'
import { ENDPOINTS, type InputOf, type Operation, type ReplyOf } from './endpoints.js'
import { problemSchema } from './schemas.js'

const TIMEOUT_MS = 15_000
const CHECK_ADDRESS = 'Check that `crossfade serve` is running with `admin` in its config, or give its admin address with --admin URL.'

/** Calls one operation. `name` is the rule's, where the operation has one. */
export type AdminClient = <O extends Operation>(operation: O, input: InputOf<O>, name?: string) => Promise<ReplyOf<O>>

export function adminClient (url: URL, key: string): AdminClient {
  return async <O extends Operation>(operation: O, input: InputOf<O>, name = ''): Promise<ReplyOf<O>> => {
    const { method, path, reply } = ENDPOINTS[operation]
    const target = `${url.pathname.replace(/\/$/, '')}/api${path.replace(':name', encodeURIComponent(name))}`
    const query = new URLSearchParams(Object.entries(input).filter(([, value]) => value !== undefined).map(([field, value]): [string, string] => [field, String(value)]))
    const request = method === 'GET' ? { path: query.size === 0 ? target : `${target}?${query}` } : { path: target, body: JSON.stringify(input) }
    const { status, json } = await exchange(url.origin, { method, ...request, headers: { 'x-api-key': key, 'content-type': 'application/json' } })

    const answer = status === 200 ? reply.safeParse(json) : undefined
    if (answer?.success) return answer.data as ReplyOf<O>
    throw failureOf(url.origin, status, json)
  }
}

async function exchange (origin: string, request: Parameters<Client['request']>[0]): Promise<{ status: number, json: unknown }> {
  const client = new Client(origin, { connectTimeout: TIMEOUT_MS, headersTimeout: TIMEOUT_MS, bodyTimeout: TIMEOUT_MS })
  try {
    const { statusCode, body } = await client.request(request)
    return { status: statusCode, json: await body.json().catch(() => undefined) }
  } catch (error) {
    throw new CrossfadeError('CROSSFADE_ADMIN', `No gateway answers at ${origin}: ${codeOf(error) ?? messageOf(error)}.`, CHECK_ADDRESS, { cause: error })
  } finally {
    await client.destroy()
  }
}

function failureOf (origin: string, status: number, json: unknown): CrossfadeError {
  const { data: problem } = problemSchema.safeParse(json)
  if (problem === undefined) return new CrossfadeError('CROSSFADE_ADMIN', `What answers at ${origin} (status ${status}) is not this release's admin API.`, CHECK_ADDRESS)
  if (status === 401 || status === 429) return new CrossfadeError('CROSSFADE_ADMIN', `The gateway at ${origin} refused the key.`, 'Set CROSSFADE_ADMIN_KEY to the one that it was started with.')
  const [what = '', ...next] = problem.detail.split('\n').map(printable)
  return new CrossfadeError('CROSSFADE_REFUSED', what, next.join('\n') || CHECK_ADDRESS)
}
