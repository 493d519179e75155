/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { VNode } from 'preact'
import { historyView } from '../../admin/views.js'
import type { Control } from '../../control.js'
import { abridged, plural } from '../../text/style.js'
import { Badge, Card, Notice, Table } from '../../ui/parts.js'
import { listed, type Listing, paged } from '../data/listing.js'
import type { Overview, Row } from '../data/overview.js'
import { RollBackAll, RuleButtons } from './buttons.js'
import { ago, appName, count, NONE, ruleLink } from './format.js'
import { History } from './history.js'
import { CONCERN_TONES, Empty, Pager } from './parts.js'
import { rulesTable } from './rules-table.js'
import { Shell } from './shell.js'
import { expressSilence, Summary } from './summary.js'

const CONCERNS_SHOWN = 5
const CHANGES_SHOWN = 8
const LEFT_PER_PAGE = 8

interface Props { control: Control, overview: Overview }

export async function overviewPage (control: Control, overview: Overview, listing: Listing): Promise<VNode> {
  const table = await rulesTable(control, overview.rows, listing)
  const moved = overview.rows.filter(({ view }) => view.stage !== null && view.stage !== 'legacy').length
  return (
    <Shell title='Migration'>
      <div id='heading' class='row'>
        <div><h1>Migration</h1><p class='muted'>{expressSilence(control, overview)}</p></div>
        {moved > 0 && <RollBackAll moved={moved} />}
      </div>
      <Outages control={control} overview={overview} />
      <Attention control={control} overview={overview} />
      <Summary control={control} overview={overview} />
      {table}
      <div id='routes' class='halves'>
        <LeftOnExpress control={control} overview={overview} listing={listing} />
        <History title='Latest changes' changes={historyView(control, { limit: CHANGES_SHOWN })} now={control.metrics.now} withRule />
      </div>
    </Shell>
  )
}

function Outages ({ control: { rollout }, overview: { reachability } }: Props): VNode {
  return (
    <>
      {rollout.storeProblem !== undefined && <Notice tone='bad'><strong>The state cannot be stored, so nothing is promoted.</strong> {rollout.storeProblem}</Notice>}
      {Object.entries(rollout.config.upstreams).map(([name, { urls }]) => {
        const down = urls.filter((url) => typeof reachability.get(url) === 'string').map((url) => `${url} (${reachability.get(url)})`)
        return down.length > 0 && <Notice key={name} tone='bad'><strong>{appName(name)} takes no connections</strong> at {abridged(down, 3)}. Check that it is running.</Notice>
      })}
    </>
  )
}

function explain ({ view, concern }: Row): string {
  if (concern === 'rolled back') return `By ${view.by}${view.reason === '' ? '' : `: ${view.reason}`}. It stays on Express until you move it.`
  if (concern === 'errors') return 'Fastify failed more than 1% of its requests in the last minute.'
  if (concern === 'differs') return `${plural(view.shadow.differed, 'answer')} differed. ${view.causes[0]!.cause}`
  return `Waiting for ${view.waitingFor}.`
}

function Attention ({ control, overview }: Props): VNode | null {
  const rows = listed(overview.rows, { show: 'attention', sort: 'urgency' })
  if (rows.length === 0) return null
  return (
    <section id='attention' class='card'>
      <div class='row'>
        <h2>Needs a person <small>{count(rows.length)}</small></h2>
        {rows.length > CONCERNS_SHOWN && <a href='./?show=attention#rules'>Show all</a>}
      </div>
      <ul class='plain concerns'>
        {rows.slice(0, CONCERNS_SHOWN).map((row) => {
          const { view, concern = 'waiting' } = row
          return (
            <li key={view.name} id={`concern-${encodeURIComponent(view.name.toWellFormed())}`} class={CONCERN_TONES[concern]}>
              <div>
                <p><a class='name' href={ruleLink(view.name)}>{view.name}</a> <Badge tone={CONCERN_TONES[concern]}>{concern}</Badge></p>
                <p class='muted'>{explain(row)}</p>
              </div>
              {concern === 'differs'
                ? <a class='button' href={ruleLink(view.name)}>See the differences</a>
                : <RuleButtons control={control} view={view} actions={concern === 'errors' ? ['rollback'] : ['approve', 'resume', 'move']} />}
            </li>
          )
        })}
      </ul>
    </section>
  )
}

function LeftOnExpress ({ control, overview, listing }: Props & { listing: Listing }): VNode {
  const { left, source } = overview.progress
  const page = paged(left, listing.left, LEFT_PER_PAGE)
  return (
    <Card title={<>Only on Express <small>{count(left.length)}</small></>}>
      {left.length === 0
        ? <Empty title={source === 'apps' ? 'Every route has reached Fastify' : 'None seen so far'}>{source === 'apps' ? expressSilence(control, overview) : 'Routes are listed here as Express serves them.'}</Empty>
        : <Table
            label='Routes that only Express answers'
            rows={page.items}
            columns={[
              { title: 'Route', cell: ({ name, rule, why }) => <>{rule === undefined ? <span class='name'>{name}</span> : <a class='name' href={ruleLink(rule)}>{name}</a>}<small>{why}</small></> },
              { title: 'Requests', numeric: true, cell: ({ requests }) => count(requests) },
              { title: 'Last seen', numeric: true, cell: ({ lastAt }) => lastAt === undefined ? NONE : ago(lastAt, control.metrics.now) }
            ]}
          />}
      <Pager of={page} name='left' listing={listing} anchor='routes' />
    </Card>
  )
}
