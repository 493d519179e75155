import { existsSync } from 'node:fs'
import { readEnvironment } from '../config/environment.js'

const USUAL_NAMES = ['crossfade.yaml', 'crossfade.yml', 'crossfade.json'] as const

/** The config file that a command should use, given its --config flag. It may not exist. */
export function configFile (flag: string | undefined): string {
  return flag ?? readEnvironment().CROSSFADE_CONFIG ?? USUAL_NAMES.find((name) => existsSync(name)) ?? USUAL_NAMES[0]
}
