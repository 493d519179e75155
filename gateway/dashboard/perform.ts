import { z } from 'zod'
import { approve, pause, resume, rollback, rollbackAll, setStage } from '../admin/actions.js'
import { type Changed, moveSchema } from '../admin/schemas.js'
import { findRule } from '../admin/views.js'
import type { Control } from '../control.js'
import { CrossfadeError } from '../errors.js'
import { explainIssue, listProblems, problemsOf } from '../files/problems.js'

const { stage, percent, reason } = moveSchema.shape

const formSchema = z.object({
  action: z.enum(['move', 'rollback', 'rollbackAll', 'approve', 'pause', 'resume']),
  rule: z.string().default(''),
  revision: z.string().default(''),
  stage: stage.optional(),
  percent: z.string().trim().min(1).transform(Number).optional().pipe(percent),
  reason
}).strict()

export type Action = z.output<typeof formSchema>['action']

/** Does what the dialog's form asks. */
export async function perform (control: Control, form: unknown): Promise<Changed> {
  const { data, error } = formSchema.safeParse(form, { error: explainIssue, reportInput: true })
  if (error !== undefined) throw new CrossfadeError('CROSSFADE_USAGE', listProblems(problemsOf(error.issues)), 'Nothing was changed.')
  const { action, rule, revision, stage, percent, reason } = data
  const author = { by: 'dashboard', reason }
  if (action === 'rollbackAll') return await rollbackAll(control, author)
  // A dialog may stay open while the guard rolls the rule back. Confirming it must not undo that unseen.
  const isStale = (action === 'move' || action === 'approve') && control.rollout.stages.stateOf(findRule(control, rule)).revision !== revision
  if (isStale) throw new CrossfadeError('CROSSFADE_REFUSED', 'The rule changed in the meantime.', 'Close this, look at it again, and retry.')
  if (action !== 'move') return await { rollback, approve, pause, resume }[action](control, rule, author)
  if (stage === undefined) throw new CrossfadeError('CROSSFADE_USAGE', 'No stage is chosen.', 'Nothing was changed.')
  return await setStage(control, rule, { stage, percent, ...author })
}
