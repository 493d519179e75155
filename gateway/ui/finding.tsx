/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { ComponentChildren, VNode } from 'preact'
import { printable } from '../text/escape.js'
import { Notice, Table } from './parts.js'

interface Values { where: string, legacy: string | null, fastify: string | null }

/** The catalogue writes code between backticks. */
export function Prose ({ text }: { text: string }): VNode {
  return <>{text.split('`').map((part, at) => at % 2 === 0 ? part : <code key={at}>{part}</code>)}</>
}

export function Fix ({ text }: { text: string }): VNode {
  return <Notice tone='good'><strong>Fix.</strong> <Prose text={text} /></Notice>
}

export function DifferenceTable ({ differences }: { differences: Values[] }): VNode {
  const shown = (value: string | null): ComponentChildren => value === null ? <span class='muted'>absent</span> : <code>{printable(value)}</code>
  return (
    <Table
      label='Differences'
      rows={differences}
      columns={[
        { title: 'Where', cell: ({ where }) => shown(where) },
        { title: 'Express', cell: ({ legacy }) => shown(legacy) },
        { title: 'Fastify', cell: ({ fastify }) => shown(fastify) }
      ]}
    />
  )
}
