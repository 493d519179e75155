import type { z } from 'zod'
import { comparingSchema } from '../config/comparing.js'
import { loadConfig } from '../config/load.js'
import { configError } from '../config/parse.js'
import { CrossfadeError } from '../errors.js'
import { explainIssue, problemsOf } from '../files/problems.js'
import { isModule, withRoutes } from '../inventory/parity-cases.js'
import { runParity, type Settings } from './check.js'
import type { AppInput } from './connect.js'
import type { ParityReport } from './report/report.js'
import { asText } from './report/text.js'
import { type CaseInput, flowsFromCases, readSources } from './sources/index.js'

export type { AppInput, CaseInput, ParityReport }

export interface ParityOptions extends Settings, z.input<typeof comparingSchema> {
  legacy: AppInput
  fastify: AppInput
  /** Cases, written as in a case file. */
  cases?: CaseInput[]
  /** Case files, HAR, Postman, OpenAPI or access logs. With neither this nor `cases`, each ported route of two modules is tried. */
  from?: string | string[]
  /** Values for a Postman collection's variables. */
  variables?: Record<string, string>
  /** A config file whose `parity` settings apply too. */
  config?: string
}

/** Sends the same requests to both apps, and reports every way in which their answers differ. */
export async function checkParity (options: ParityOptions): Promise<ParityReport> {
  const { legacy, fastify, cases, from = [], variables, config, accept, mask } = options
  const { data: own, error } = comparingSchema.safeParse({ accept, mask }, { error: explainIssue })
  if (own === undefined) throw configError(problemsOf(error.issues))
  const shared = config === undefined ? undefined : (await loadConfig(config)).parity
  const comparing = { accept: [...own.accept, ...shared?.accept ?? []], mask: [...own.mask, ...shared?.mask ?? []] }

  const { flows, notes } = await readSources([from].flat(), { variables })
  const inline = cases === undefined ? [] : flowsFromCases(cases, 'cases')
  const fromRoutes = cases === undefined && options.from === undefined && isModule(legacy) && isModule(fastify)
  const given = fromRoutes ? undefined : { flows: [...inline, ...flows], notes }
  return await withRoutes({ legacy, fastify }, given, async (source) => await runParity({ legacy, fastify }, source, comparing, options))
}

/** As `checkParity`, but rejects unless the apps answer alike. The error's message is the report that the CLI prints. */
export async function assertParity (options: ParityOptions): Promise<ParityReport> {
  const report = await checkParity(options)
  if (!report.ok) throw new CrossfadeError('CROSSFADE_PARITY', 'Express and Fastify are not shown to answer alike.\n', asText(report))
  return report
}
