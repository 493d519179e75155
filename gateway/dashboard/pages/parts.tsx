/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { ComponentChildren, VNode } from 'preact'
import type { RuleView } from '../../admin/schemas.js'
import type { Stage } from '../../config/rule.js'
import { Badge, type Tone } from '../../ui/parts.js'
import { percentOf } from '../../ui/scale.js'
import type { Listing, Paged } from '../data/listing.js'
import type { Concern } from '../data/overview.js'
import { count } from './format.js'

const STAGE_TONES: Record<Stage, Tone> = { legacy: 'express', shadow: 'neutral', canary: 'warn', migrated: 'fastify' }

export const CONCERN_TONES: Record<Concern, Tone> = { 'rolled back': 'bad', errors: 'bad', differs: 'bad', approval: 'warn', waiting: 'warn' }

export function StageBadge ({ view: { stage, to, percent } }: { view: RuleView }): VNode {
  if (stage === null) return <Badge>to {to}</Badge>
  return <Badge tone={STAGE_TONES[stage]}>{stage === 'canary' ? `canary ${percent}%` : stage}</Badge>
}

/** Shares of a whole, side by side. The words beside it say the same. */
export function SplitBar ({ parts }: { parts: Array<[look: string, size: number]> }): VNode {
  const upTo = (end: number): number => parts.slice(0, end).reduce((total, [, size]) => total + size, 0)
  const whole = upTo(parts.length)
  return (
    <svg class='split' width='100%' height='8' aria-hidden='true'>
      {parts.map(([look, size], at) => <rect key={look} class={look} x={`${percentOf(upTo(at), whole)}%`} width={`${percentOf(size, whole)}%`} height='100%' />)}
    </svg>
  )
}

export function Empty ({ title, children }: { title: string, children: ComponentChildren }): VNode {
  return <div class='empty'><strong>{title}</strong><p class='muted'>{children}</p></div>
}

export function Pager ({ of, name, listing, anchor }: { of: Paged<unknown>, name: 'page' | 'left', listing: Listing, anchor: string }): VNode | null {
  if (of.pages === 1) return null
  const link = (page: number): string => `./?${new URLSearchParams(Object.entries({ ...listing, [name]: page }).map(([key, value]): [string, string] => [key, String(value)]))}#${anchor}`
  return (
    <nav class='row' aria-label={`Pages of ${anchor}`}>
      <span class='muted'>Page {of.page} of {count(of.pages)}</span>
      <span class='buttons'>
        {of.page > 1 && <a class='button' href={link(of.page - 1)}>Previous</a>}
        {of.page < of.pages && <a class='button' href={link(of.page + 1)}>Next</a>}
      </span>
    </nav>
  )
}
