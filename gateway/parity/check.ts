import { acceptor } from '../compare/accept.js'
import { Masker } from '../compare/mask.js'
import type { Comparing } from '../config/comparing.js'
import { CrossfadeError } from '../errors.js'
import type { Source } from './case.js'
import { AS_MODULE, type Client } from './client.js'
import { type AppInput, connect } from './connect.js'
import { buildReport, type ParityReport, reportCase } from './report/report.js'
import { Run } from './run.js'
import { Slots } from './slots.js'
import { type Both, Examiner } from './trial.js'

export interface Settings {
  /** Send writes too. Only for apps with separate, disposable data: each write runs once on each. Default: false. */
  writes?: boolean
  /** Derive further requests from each case. Default: true. */
  probes?: boolean
  /** Added to every request, as for credentials. */
  headers?: Record<string, string>
  /** Milliseconds to wait for one answer. Default: 10,000. */
  timeout?: number
  /** How many reads are under way at once. Default: 8. */
  concurrency?: number
  onProgress?: (progress: { cases: number, steps: number, totalSteps: number }) => void
}

async function connectBoth (apps: Both<AppInput>): Promise<Both<Client>> {
  const results = await Promise.allSettled([connect(apps.legacy), connect(apps.fastify)])
  const clients = results.flatMap((result) => result.status === 'fulfilled' ? [result.value] : [])
  const failure = results.find((result) => result.status === 'rejected')
  if (failure === undefined) return { legacy: clients[0]!, fastify: clients[1]! }
  await clients[0]?.close()
  throw failure.reason
}

function isOneAddress ({ legacy, fastify }: Both<Client>): boolean {
  const [ours, theirs] = [legacy, fastify].map(({ origin }) => origin.replace(/\/\/localhost(?=[:/]|$)/, '//127.0.0.1'))
  return ours === theirs && legacy.host !== AS_MODULE.host && fastify.host !== AS_MODULE.host
}

export async function runParity (apps: Both<AppInput>, source: Source, comparing: Comparing, settings: Settings): Promise<ParityReport> {
  const { writes = false, probes = true, timeout = 10_000, concurrency = 8, onProgress } = settings
  for (const [name, value] of Object.entries({ timeout, concurrency })) {
    if (!(value >= 1)) throw new CrossfadeError('CROSSFADE_PARITY', `\`${name}\` cannot be ${value}.`, 'Give it a number of at least 1, or leave it out.')
  }
  const headers = Object.fromEntries(Object.entries(settings.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]))
  // Whatever name it has, a header given by hand is most likely a credential.
  const masker = new Masker([...comparing.mask, ...Object.keys(headers).filter((name) => !/^(accept|content-|host$|origin$|user-agent$|.*version)/.test(name))])
  const totalSteps = source.flows.reduce((count, { steps }) => count + steps.length, 0)
  const results: Array<Parameters<typeof reportCase>[0]> = []
  const slots = new Slots(concurrency)
  let steps = 0

  const clients = await connectBoth(apps)
  try {
    if (writes && isOneAddress(clients)) {
      throw new CrossfadeError('CROSSFADE_PARITY', `Both apps are at ${clients.legacy.host}, so each write would run there twice.`, 'Give each app its own URL, or leave out --writes.')
    }
    await new Run(new Examiner(clients, timeout, slots), {
      writes,
      probes,
      headers,
      slots,
      masker,
      onResult ({ answers, ...result }) {
        results.push({ ...result, status: answers && { legacy: answers.legacy?.status, fastify: answers.fastify?.status } })
        if (result.probe === undefined) steps++
        onProgress?.({ cases: results.length, steps, totalSteps })
      }
    }).all(source.flows)
  } finally {
    await Promise.all([clients.legacy.close(), clients.fastify.close()])
  }

  // Masked last, when every secret of the run is known.
  const presentation = { masker, accepts: acceptor(comparing.accept), origin: clients.fastify.origin }
  results.sort(({ order: a }, { order: b }) => a[0] - b[0] || a[1] - b[1])
  return buildReport(results.map((result) => reportCase(result, presentation)), source.notes)
}
