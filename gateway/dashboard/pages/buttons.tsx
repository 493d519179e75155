/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { VNode } from 'preact'
import type { RuleView } from '../../admin/schemas.js'
import type { Control } from '../../control.js'
import { plural } from '../../text/style.js'
import type { Action } from '../perform.js'

type RuleAction = Exclude<Action, 'rollbackAll'>

const FIRST_PERCENT = 10

const WORDING: Record<RuleAction, { verb: string, text: (view: RuleView) => string }> = {
  approve: { verb: 'Approve', text: ({ waitingFor }) => `Autopilot takes its next step. It is waiting for ${waitingFor}.` },
  pause: { verb: 'Pause', text: () => 'Autopilot stops moving this rule. The guard can still roll it back.' },
  resume: { verb: 'Resume', text: () => 'Autopilot may move this rule again.' },
  move: { verb: 'Move', text: () => 'Reads and writes move together, at once.' },
  rollback: { verb: 'Roll back', text: () => 'Express answers all of its requests at once, until a person moves it again.' }
}

function isOffered (action: RuleAction, { stage, autopilot, hold, approvable }: RuleView): boolean {
  if (stage === null) return false
  if (action === 'approve') return approvable
  if (action === 'pause') return autopilot && hold === null && stage !== 'legacy'
  if (action === 'resume') return autopilot && hold === 'paused'
  return action === 'move' || stage !== 'legacy'
}

/** Those of `actions` that apply. Each button carries what the dialog shows and sends. */
export function RuleButtons ({ control, view, actions }: { control: Control, view: RuleView, actions: RuleAction[] }): VNode {
  const rule = control.rollout.ruleNamed(view.name)
  const state = rule && rule.to === undefined ? control.rollout.stages.stateOf(rule) : undefined
  return (
    <div class='buttons'>
      {actions.filter((action) => isOffered(action, view)).map((action) => {
        const { verb, text } = WORDING[action]
        const look = action === 'rollback' ? 'danger' : action === 'approve' ? 'primary' : undefined
        return (
          <button
            key={action} type='button' class={look} aria-label={`${verb} ${view.name}`}
            data-action={action} data-rule={view.name} data-revision={state?.revision} data-text={text(view)}
            data-stage={view.stage} data-percent={state?.percent ?? rule?.percent ?? FIRST_PERCENT}
          >{verb}
          </button>
        )
      })}
    </div>
  )
}

export function RollBackAll ({ moved }: { moved: number }): VNode {
  const text = `Every rule that is not at legacy goes back to Express at once: ${plural(moved, 'rule')} now. Routes that only Fastify has will stop working.`
  return <button id='roll-back-all' type='button' class='danger' aria-label='Roll back all rules' data-action='rollbackAll' data-text={text}>Roll back all</button>
}
