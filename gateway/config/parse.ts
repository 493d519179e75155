import { resolve } from 'node:path'
import { CrossfadeError } from '../errors.js'
import type { KeyPath } from '../files/document.js'
import { explainIssue, listProblems, type Problem, problemsOf } from '../files/problems.js'
import { inconsistencies } from './consistency.js'
import { type Config, configSchema } from './schema.js'

export interface ParseOptions {
  /** What paths are relative to. */
  baseDir?: string
  locate?: (path: KeyPath) => string
}

export function configError (problems: readonly Problem[], locate?: ParseOptions['locate']): CrossfadeError {
  return new CrossfadeError('CROSSFADE_CONFIG', listProblems(problems, locate), 'Correct the config; `crossfade check` tests it without starting anything.')
}

/** Validates a config, fills in its defaults, and makes its paths absolute. */
export function parseConfig (input: unknown, { baseDir = '.', locate }: ParseOptions = {}): Config {
  const { data: config, error } = configSchema.safeParse(input, { error: explainIssue })
  const problems = config === undefined ? problemsOf(error.issues) : inconsistencies(config)
  if (config === undefined || problems.length > 0) throw configError(problems, locate)

  for (const upstream of Object.values(config.upstreams)) {
    upstream.ca &&= resolve(baseDir, upstream.ca)
    upstream.module &&= resolve(baseDir, upstream.module)
  }
  for (const side of ['legacy', 'fastify'] as const) config.apps[side] &&= resolve(baseDir, config.apps[side])
  config.state.dir = resolve(baseDir, config.state.dir ?? '.crossfade')
  return config
}
