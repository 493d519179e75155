/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { VNode } from 'preact'
import { describePosition } from '../../routing/position.js'
import type { Change } from '../../state/schema.js'
import { Card } from '../../ui/parts.js'
import { ago, ruleLink } from './format.js'
import { Empty } from './parts.js'

const VERBS = { approve: 'approved', pause: 'paused', resume: 'resumed' }

function whatHappened ({ action, from, to }: Change): string {
  if (action === 'rollback') return `rolled back from ${describePosition(from)}`
  return action === 'move' ? `${describePosition(from)} → ${describePosition(to)}` : VERBS[action]
}

export function History ({ title, changes, now, withRule = false }: { title: string, changes: Change[], now: number, withRule?: boolean }): VNode {
  return (
    <Card title={title}>
      {changes.length === 0 && <Empty title='Nothing has moved yet'>Each move, approval and rollback is listed here, with who made it and why.</Empty>}
      {changes.length > 0 && (
        <ol class='plain timeline'>
          {changes.map((change) => {
            const time = new Date(change.at).toISOString()
            return (
              <li key={change.id} id={`change-${change.id}`} class={change.action === 'rollback' ? 'bad' : change.action === 'move' ? 'fastify' : 'neutral'}>
                <p>{withRule && <a class='name' href={ruleLink(change.rule)}>{change.rule}</a>} {whatHappened(change)}</p>
                <small><time dateTime={time} title={time}>{ago(change.at, now)}</time> by {change.by}{change.reason !== '' && `: ${change.reason}`}</small>
              </li>
            )
          })}
        </ol>
      )}
    </Card>
  )
}
