import { existsSync } from 'node:fs'
import { pino } from 'pino'
import type { Config, Rule } from '../config/schema.js'
import { CrossfadeError, messageOf } from '../errors.js'
import { sameStage } from '../rollout/edits.js'
import { describePosition, type Position } from '../routing/position.js'
import { openStore } from '../state/open.js'
import type { RuleState } from '../state/schema.js'
import { printable } from '../text/escape.js'

export const STAGES_FLAG = { 'file-stages': { help: 'Use the config file\'s stages, and ignore moves and rollbacks made at run time' } } as const

const MAX_NOTES = 20

export function note (text: string): void {
  process.stderr.write(`${printable(text)}\n`)
}

/** Reads without writing, and rejects if any rule's record may be missing. */
async function readRecords (config: Config): Promise<Map<string, RuleState>> {
  const store = await openStore(config, pino({ level: 'silent' }))
  try {
    // Redis must be opened to connect, but opening a folder would mend it.
    const { rules, lost, away, damaged } = config.state.redis === undefined ? await store.read() : await store.open(() => {})
    if (lost !== undefined || away !== undefined) throw new Error(lost ?? away)
    const followed = await store.copy?.read()
    const missing = config.routes.find(({ name }) => !rules.has(name) && (damaged?.has(name) === true || followed?.rules.has(name) === true))
    if (missing !== undefined) throw new Error(`the stored stage of \`${missing.name}\` is damaged or gone`)
    return rules
  } finally {
    await store.close()
  }
}

/** Where each rule stands for a gateway with this config: a stage set at run time holds until the file's is edited. */
export async function effectiveStages (config: Config, flags: { 'file-stages': boolean }): Promise<(rule: Rule) => Position> {
  if (flags['file-stages']) return (rule) => rule
  const records = await readRecords(config).catch((error: unknown) => {
    if (error instanceof CrossfadeError) throw error
    throw new CrossfadeError('CROSSFADE_STATE', `The stages set at run time cannot be read: ${printable(messageOf(error))}.`,
      'A rule may have been rolled back. Restore the state, or pass --file-stages to use the config file\'s stages alone.')
  })
  const positionOf = (rule: Rule): Position => {
    const record = rule.to === undefined ? records.get(rule.name) : undefined
    return record !== undefined && sameStage(record.file, rule) ? record : rule
  }

  const { dir, redis } = config.state
  if (redis === undefined && !existsSync(dir!)) note(`There is no state at ${dir}, so the stages are the file's.`)
  const moved = config.routes.filter((rule) => describePosition(positionOf(rule)) !== describePosition(rule))
  for (const rule of moved.slice(0, MAX_NOTES)) note(`\`${rule.name}\` is at ${describePosition(positionOf(rule))}, set at run time. The file says ${describePosition(rule)}.`)
  if (moved.length > MAX_NOTES) note(`${moved.length - MAX_NOTES} more rules were moved at run time.`)
  return positionOf
}

/** For a report, which is still of use without the state, and is often made before any gateway has run. */
export async function stagesToShow (config: Config, flags: { 'file-stages': boolean }): Promise<(rule: Rule) => Position> {
  if (config.state.redis === undefined && !existsSync(config.state.dir!)) return (rule) => rule
  try {
    return await effectiveStages(config, flags)
  } catch (error) {
    note(`${messageOf(error).split('\n')[0]} The config file's stages are used, so a rollback would not show.`)
    return (rule) => rule
  }
}
