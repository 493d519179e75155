/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { ComponentChildren, VNode } from 'preact'

/** `express` and `fastify` stand for those apps and nothing else. A tone always comes with words that say the same. */
export type Tone = 'express' | 'fastify' | 'good' | 'warn' | 'bad' | 'neutral'

interface Toned { tone?: Tone, children: ComponentChildren }

export function Badge ({ tone = 'neutral', children }: Toned): VNode {
  return <span class={`badge ${tone}`}>{children}</span>
}

export function Notice ({ tone = 'neutral', children }: Toned): VNode {
  return <div class={`notice ${tone}`}>{children}</div>
}

export function Card ({ title, aside, children }: { title: ComponentChildren, aside?: ComponentChildren, children: ComponentChildren }): VNode {
  return (
    <section class='card'>
      <div class='row'><h2>{title}</h2>{aside}</div>
      {children}
    </section>
  )
}

/** A row of `Stat` tiles. */
export function Stats ({ children }: { children: ComponentChildren }): VNode {
  return <dl class='stats'>{children}</dl>
}

export function Stat ({ label, value, detail, tone }: { label: string, value: ComponentChildren, detail?: ComponentChildren, tone?: Tone }): VNode {
  return (
    <div class='stat'>
      <dt>{label}</dt>
      <dd class={`value ${tone ?? ''}`}>{value}</dd>
      {detail !== undefined && <dd class='detail'>{detail}</dd>}
    </div>
  )
}

export interface Column<Row> {
  title: ComponentChildren
  cell: (row: Row) => ComponentChildren
  numeric?: boolean
}

/** The first column names each row. Where the table is too wide it scrolls, by keyboard too. */
export function Table<Row> ({ label, columns, rows }: { label: string, columns: Array<Column<Row>>, rows: readonly Row[] }): VNode {
  const classOf = ({ numeric }: Column<Row>): string | undefined => numeric === true ? 'numeric' : undefined
  return (
    <div class='table' role='group' aria-label={label} tabIndex={0}>
      <table>
        <caption class='visually-hidden'>{label}</caption>
        <thead>
          <tr>{columns.map((column, at) => <th key={at} scope='col' class={classOf(column)}>{column.title}</th>)}</tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={index}>
              {columns.map((column, at) => at === 0
                ? <th key={at} scope='row'>{column.cell(row)}</th>
                : <td key={at} class={classOf(column)}>{column.cell(row)}</td>)}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  )
}
