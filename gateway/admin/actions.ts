import type { Rule } from '../config/schema.js'
import type { Control } from '../control.js'
import { CrossfadeError } from '../errors.js'
import type { Edit } from '../rollout/stages.js'
import { printable } from '../text/escape.js'
import type { Author, Changed, Move } from './schemas.js'
import { findRule, ruleView, ruleViews } from './views.js'

/** The history's names for the gateway's own parts. */
const RESERVED = /^(config|guard|autopilot|gateway)$/i

const refusal = (what: string, next: string): CrossfadeError => new CrossfadeError('CROSSFADE_REFUSED', what, next)

/** Moves reads and writes together. */
export async function setStage (control: Control, name: string, { stage, percent, ...author }: Move): Promise<Changed> {
  const { config, stages } = control.rollout
  const rule = stagedRule(control, name)
  if (stage !== 'legacy' && config.upstreams.fastify === undefined) throw refusal(`The stage ${stage} needs the Fastify app.`, 'Add `upstreams.fastify` to the config.')
  if (stage !== 'canary' && percent !== undefined) throw refusal(`The stage ${stage} takes no percent.`, 'Leave it out, or set the stage to canary.')
  const share = stage === 'canary' ? percent ?? stages.stateOf(rule).percent ?? rule.percent : undefined
  if (stage === 'canary' && share === undefined) throw refusal(`A canary needs a percent, and \`${name}\` has none.`, 'Give one, such as 10.')
  return await change(control, [rule], { action: 'move', to: { stage, percent: share } }, author)
}

export async function rollback (control: Control, name: string, author: Author): Promise<Changed> {
  return await change(control, [stagedRule(control, name)], { action: 'rollback', to: { stage: 'legacy' } }, author)
}

export async function rollbackAll (control: Control, author: Author): Promise<Changed> {
  const { config, stages } = control.rollout
  const moved = config.routes.filter((rule) => rule.to === undefined && stages.stateOf(rule).stage !== 'legacy')
  return await change(control, moved, { action: 'rollback', to: { stage: 'legacy' } }, author)
}

export async function approve (control: Control, name: string, author: Author): Promise<Changed> {
  const rule = pilotedRule(control, name)
  const { approvable, waitingFor } = ruleView(control, rule)
  if (!approvable) throw refusal(`Nothing awaits approval on \`${name}\`.`, waitingFor === null ? 'It is migrated.' : `It is waiting for ${waitingFor}.`)
  // An approval is for the step that was shown, and must not pass to a later one.
  return await change(control, [rule], { action: 'approve', ifRevision: control.rollout.stages.stateOf(rule).revision }, author)
}

export async function pause (control: Control, name: string, author: Author): Promise<Changed> {
  const rule = pilotedRule(control, name)
  return control.rollout.stages.stateOf(rule).hold === 'paused' ? await outcome(control, [rule]) : await change(control, [rule], { action: 'pause' }, author)
}

export async function resume (control: Control, name: string, author: Author): Promise<Changed> {
  const rule = pilotedRule(control, name)
  const { hold, revision } = control.rollout.stages.stateOf(rule)
  return hold === undefined ? await outcome(control, [rule]) : await change(control, [rule], { action: 'resume', ifRevision: revision }, author)
}

function stagedRule (control: Control, name: string): Rule {
  const rule = findRule(control, name)
  if (rule.to !== undefined) throw refusal(`\`${name}\` always goes to the upstream \`${rule.to}\`, and has no stage.`, 'Replace its `to` with `stage` in the config.')
  return rule
}

/** A rule that autopilot may move. */
function pilotedRule (control: Control, name: string): Rule {
  const rule = stagedRule(control, name)
  if (rule.autopilot === false) throw refusal(`\`${name}\` is not on autopilot.`, 'Move it with `crossfade set`, or add `autopilot: true` to it in the config.')
  if (control.rollout.stages.stateOf(rule).hold === 'rolled-back') throw refusal(`\`${name}\` was rolled back, so autopilot leaves it alone.`, 'Once the port is fixed, move it with `crossfade set`.')
  return rule
}

async function change (control: Control, rules: Rule[], edit: Omit<Edit, 'by' | 'reason'>, { by = '', reason = '' }: Author): Promise<Changed> {
  const name = printable(by.trim()) || 'api'
  // Renamed and not refused: an account that happens to be called `gateway` must be able to roll back.
  const isMade = await control.rollout.stages.edit(rules, { ...edit, by: RESERVED.test(name) ? `user ${name}` : name, reason: printable(reason.trim()) })
  if (!isMade) throw refusal('The rule changed in the meantime.', 'Look at `crossfade status`, and try again.')
  return await outcome(control, rules)
}

async function outcome (control: Control, rules: Rule[]): Promise<Changed> {
  const { stages } = control.rollout
  return { rules: await ruleViews(control, rules), storeProblem: stages.hasUnsaved ? stages.problem ?? null : null }
}
