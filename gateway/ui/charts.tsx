/** @jsxRuntime automatic */
/** @jsxImportSource preact */
// Positions are percentages, so a chart fills any width while its text keeps its size, with no script or style attribute.
import type { VNode } from 'preact'
import type { Tone } from './parts.js'
import { across, highest, isKnown, pathOf, percentOf, ticksUpTo, type Values } from './scale.js'

/** Express is drawn dashed with hollow points, so that colour is never the only sign. */
export interface Series { name: string, tone: Tone, values: Values }

interface ChartProps {
  title: string
  /** One for each value of a series. */
  labels: readonly string[]
  series: Series[]
  format: (value: number) => string
}

const MOST_LABELS = 7
const MOST_POINTS = 16
const BAR_ROW = 22

export function LineChart ({ title, labels, series, format }: ChartProps): VNode {
  const ticks = ticksUpTo(highest(series.flatMap(({ values }) => values)))
  const top = ticks.at(-1)!
  const x = (index: number): string => `${across(index, labels.length)}%`
  const y = (value: number): string => `${(100 - percentOf(value, top)).toFixed(1)}%`
  const labelEvery = Math.ceil(labels.length / MOST_LABELS)
  const hasPoint = (values: Values, index: number): boolean => labels.length <= MOST_POINTS || !(isKnown(values[index - 1]) || isKnown(values[index + 1]))
  return (
    <figure class='chart'>
      <figcaption class='row'>{title}<Legend series={series} /></figcaption>
      <div class='plot'>
        <svg width='100%' height='170' role='img' aria-label={`${title}. ${series.map((one) => describe(one, labels, format)).join(' ')}`}>
          {ticks.map((tick) => (
            <g key={tick}>
              <line class='grid' x1='0' x2='100%' y1={y(tick)} y2={y(tick)} />
              <text x='-10' y={y(tick)} dy='4' text-anchor='end'>{format(tick)}</text>
            </g>
          ))}
          {labels.map((label, index) => index % labelEvery === 0 && <text key={index} x={x(index)} y='100%' dy='20' text-anchor='middle'>{label}</text>)}
          {series.map(({ name, tone, values }) => (
            <g key={name} class={tone}>
              <svg viewBox='0 0 100 100' preserveAspectRatio='none'><path class='trace' d={pathOf(values, top)} /></svg>
              {values.map((value, index) => isKnown(value) && hasPoint(values, index) && (
                <circle key={index} class='dot' cx={x(index)} cy={y(value)} r='3.5'><title>{`${name}, ${labels[index]}: ${format(value)}`}</title></circle>
              ))}
            </g>
          ))}
        </svg>
      </div>
    </figure>
  )
}

/** A group of horizontal bars for each label, all on one scale. Each bar carries its name and value. */
export function BarChart ({ title, labels, series, format }: ChartProps): VNode {
  const top = highest(series.flatMap(({ values }) => values))
  const shown = (value: Values[number]): string => isKnown(value) ? format(value) : 'no data'
  return (
    <figure class='chart'>
      <figcaption>{title}</figcaption>
      {labels.map((label, index) => (
        <div key={index} class='bars'>
          <p class='bar-group'>{label}</p>
          <svg width='100%' height={series.length * BAR_ROW} role='img' aria-label={series.map(({ name, values }) => `${name}: ${shown(values[index])}`).join(', ')}>
            {series.map(({ name, tone, values }, row) => {
              const value = values[index]
              const length = `${isKnown(value) ? percentOf(value, top) : 0}%`
              return (
                <g key={name} class={tone} transform={`translate(0 ${row * BAR_ROW})`}>
                  <text y='13'>{name}</text>
                  <rect class='bar' x='56' width={length} height='17' rx='3' />
                  <text class='figure' x={length} dx='62' y='13'>{shown(value)}</text>
                </g>
              )
            })}
          </svg>
        </div>
      ))}
    </figure>
  )
}

/** A trend the size of a word. `label` says in words what it shows. */
export function Sparkline ({ label, series }: { label: string, series: Array<Omit<Series, 'name'>> }): VNode {
  const top = highest(series.flatMap(({ values }) => values))
  return (
    <svg class='sparkline' width='88' height='22' viewBox='0 0 100 100' preserveAspectRatio='none' role='img' aria-label={label}>
      {series.map(({ tone, values }, index) => <g key={index} class={tone}><path class='trace' d={pathOf(values, top)} /></g>)}
    </svg>
  )
}

function Legend ({ series }: { series: Series[] }): VNode {
  return (
    <span class='legend'>
      {series.map(({ name, tone }) => (
        <span key={name} class={tone}>
          <svg width='26' height='10' aria-hidden='true'><path class='trace' d='M0 5H26' /><circle class='dot' cx='13' cy='5' r='3.5' /></svg>
          {name}
        </span>
      ))}
    </span>
  )
}

function describe ({ name, values }: Series, labels: readonly string[], format: ChartProps['format']): string {
  const known = values.filter(isKnown)
  if (known.length === 0) return `${name}: no data.`
  if (labels.length > MOST_POINTS) return `${name}: first ${format(known[0]!)}, highest ${format(highest(known))}, last ${format(known.at(-1)!)}.`
  return `${name}: ${values.flatMap((value, index) => isKnown(value) ? [`${labels[index]} ${format(value)}`] : []).join(', ')}.`
}
