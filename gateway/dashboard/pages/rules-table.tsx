/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { ComponentChildren, VNode } from 'preact'
import type { RuleView } from '../../admin/schemas.js'
import { STAGES } from '../../config/rule.js'
import type { Control } from '../../control.js'
import { mapInSlices } from '../../rollout/slices.js'
import { plural } from '../../text/style.js'
import { Sparkline } from '../../ui/charts.js'
import { Badge } from '../../ui/parts.js'
import { renderFragment } from '../../ui/render.js'
import { listed, type Listing, matchRate, paged, SORTS } from '../data/listing.js'
import type { Row } from '../data/overview.js'
import { wholeSlots } from '../data/traffic.js'
import { RuleButtons } from './buttons.js'
import { appName, count, millis, NONE, percent, ruleLink } from './format.js'
import { CONCERN_TONES, Empty, Pager, SplitBar, StageBadge } from './parts.js'

const FIGURES = ['Requests', 'Errors', 'p50', 'p99']
const SHOWS = { all: 'All rules', attention: 'Needs a person', ...Object.fromEntries(STAGES.map((stage) => [stage, `At ${stage}`])) }

/** Its rows are most of a page's work, so they are rendered in slices, between live requests. */
export async function rulesTable (control: Control, rows: Row[], listing: Listing): Promise<VNode> {
  const page = paged(listed(rows, listing), listing.page)
  const rendered = await mapInSlices(page.items, (row) => renderFragment(<RuleRow control={control} row={row} />))
  return (
    <section id='rules' class='card'>
      <div class='row'>
        <h2>Rules <small>{page.total === rows.length ? count(rows.length) : `${count(page.total)} of ${count(rows.length)}`}</small></h2>
        {rows.length > 0 && <Filter listing={listing} />}
      </div>
      {rows.length === 0 && <Empty title='No rules yet, so Express answers everything'>Port a route, and add a rule with <code>stage: shadow</code> to the config. It appears here when you save.</Empty>}
      {rows.length > 0 && page.total === 0 && <Empty title='No rule fits this filter'><a href='./#rules'>Show {plural(rows.length, 'rule')}</a></Empty>}
      {page.total > 0 && (
        <table class='rules'>
          <caption class='visually-hidden'>Rules</caption>
          <thead>
            <tr>
              {['Rule', 'Stage', 'Match', 'Trend', 'App'].map((title) => <th key={title} scope='col'>{title}</th>)}
              {FIGURES.map((title) => <th key={title} scope='col' class='numeric'>{title}</th>)}
              <th scope='col'><span class='visually-hidden'>Actions</span></th>
            </tr>
          </thead>
          <tbody dangerouslySetInnerHTML={{ __html: rendered.join('') }} />
        </table>
      )}
      <Pager of={page} name='page' listing={listing} anchor='rules' />
    </section>
  )
}

function Filter ({ listing }: { listing: Listing }): VNode {
  const options = (names: Record<string, string>, chosen: string): VNode[] => Object.entries(names).map(([value, name]) => <option key={value} value={value} selected={value === chosen}>{name}</option>)
  return (
    <form id='filter' class='buttons' role='search' data-keep>
      <input type='search' name='q' value={listing.q} placeholder='Filter by name' aria-label='Filter by name' autocomplete='off' />
      <select name='show' aria-label='Show'>{options(SHOWS, listing.show)}</select>
      <select name='sort' aria-label='Sort by'>{options(SORTS, listing.sort)}</select>
    </form>
  )
}

interface Side { name: string, tone: 'express' | 'fastify' | 'neutral', figures: ComponentChildren[], trend: number[] }

/** In shadow, Fastify's figures are those of the copies. */
function sidesOf ({ metrics }: Control, view: RuleView): Side[] {
  const counted = metrics.rules.get(view.name)
  return (view.to === null ? ['legacy', 'fastify'] : [view.to]).map((upstream) => {
    const isCopies = upstream === 'fastify' && view.stage === 'shadow'
    const series = isCopies ? counted?.copies : counted?.upstreams.get(upstream)
    const latency = series?.recentLatency(metrics.now)
    const errors = series === undefined || isCopies ? NONE : series.errors > 0 ? <strong class='toned bad'>{count(series.errors)}</strong> : 0
    return {
      name: isCopies ? 'Copies' : appName(upstream),
      tone: upstream === 'legacy' ? 'express' : upstream === 'fastify' ? 'fastify' : 'neutral',
      figures: [series === undefined ? NONE : count(series.byClass.reduce((a, b) => a + b)), errors, millis(latency?.percentile(50)), millis(latency?.percentile(99))],
      trend: wholeSlots(metrics, series?.trend(metrics.now).map(({ requests }) => requests))
    }
  })
}

function RuleRow ({ control, row: { view, concern } }: { control: Control, row: Row }): VNode {
  const sides = sidesOf(control, view)
  const match = matchRate(view)
  const notes = [view.autopilot && (view.hold === 'paused' ? 'autopilot paused' : 'autopilot'), view.writePercent < view.percent && `writes at ${view.writePercent}%`].filter(Boolean)
  return (
    <tr id={`rule-${encodeURIComponent(view.name.toWellFormed())}`}>
      <th scope='row'>
        <a class='name' href={ruleLink(view.name)}>{view.name}</a>
        <small>{concern !== undefined && <Badge tone={CONCERN_TONES[concern]}>{concern}</Badge>} {notes.join(', ')}</small>
      </th>
      <td class='stage'><StageBadge view={view} />{view.to === null && <SplitBar parts={[['fastify', view.percent], ['express', 100 - view.percent]]} />}</td>
      <td class={match === null ? 'match unknown' : `match toned ${match === 1 ? 'good' : 'bad'}`}>{percent(match)}</td>
      <td class='trend'><Sparkline label='Recent requests' series={sides.map(({ tone, trend }) => ({ tone, values: trend }))} /></td>
      <td class='pair' data-label='App'>{sides.map(({ name, tone }) => <div key={name} class={`toned ${tone}`}>{name}</div>)}</td>
      {FIGURES.map((title, at) => <td key={title} class='pair numeric' data-label={title}>{sides.map(({ name, figures }) => <div key={name}>{figures[at]}</div>)}</td>)}
      <td class='actions'><RuleButtons control={control} view={view} actions={['move', 'rollback']} /></td>
    </tr>
  )
}
