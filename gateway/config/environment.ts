import { z } from 'zod'
import { CrossfadeError } from '../errors.js'
import { explainIssue, listProblems, problemsOf } from '../files/problems.js'
import { logLevel } from './schema.js'

const environmentSchema = z.object({
  CROSSFADE_ADMIN_KEY: z.string().optional(),
  CROSSFADE_CONFIG: z.string().optional(),
  CROSSFADE_LOG_LEVEL: logLevel.optional()
})

export type Environment = z.output<typeof environmentSchema>

/** An empty variable counts as unset, as Compose and CI systems leave them. */
export function readEnvironment (env: NodeJS.ProcessEnv = process.env): Environment {
  const given = Object.fromEntries(Object.entries(env).filter(([, value]) => value !== ''))
  const { data, error } = environmentSchema.safeParse(given, { error: explainIssue })
  if (data === undefined) throw new CrossfadeError('CROSSFADE_CONFIG', listProblems(problemsOf(error.issues)), 'Correct the environment variable, or unset it.')
  return data
}
