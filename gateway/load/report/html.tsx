/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { VNode } from 'preact'
import { plural } from '../../text/style.js'
import { BarChart, LineChart, type Series } from '../../ui/charts.js'
import { Page } from '../../ui/page.js'
import { Badge, Card, type Column, Notice, Stat, Stats, Table, type Tone } from '../../ui/parts.js'
import { renderPage } from '../../ui/render.js'
import { type BenchReport, type Measurement, PERCENTILES, type RouteReport, type TargetId, type Verdict } from '../model.js'
import { mean } from '../statistics.js'
import { fieldsFor, figure, gateTitle, headline, interval, method, milliseconds, PERCENTILE_KEYS, routeVerdict, setup, times } from './wording.js'

const TONES: Record<Verdict, Tone> = { faster: 'good', slower: 'bad', 'no clear difference': 'neutral', 'not comparable': 'warn' }

const resultOf = ({ results }: RouteReport, id: TargetId): Measurement | undefined => results.find(({ target }) => target === id)

const SUMMARY: Array<Column<RouteReport>> = [
  { title: 'Route', cell: ({ route }) => <code>{route}</code> },
  { title: 'Fastify', cell: ({ verdict, caveats }) => <><Badge tone={TONES[verdict]}>{verdict}</Badge> {caveats.length > 0 && <small class='muted'>{plural(caveats.length, 'caveat')}</small>}</> },
  { title: 'Speed', numeric: true, cell: ({ speedup }) => speedup === undefined ? '–' : <strong>{times(speedup.ratio)}</strong> },
  { title: '95% interval', numeric: true, cell: ({ speedup }) => speedup === undefined ? '–' : interval(speedup) }
]

export function asHtml (report: BenchReport): string {
  const { routes, gate, date, notes, settings } = report
  const compared = routes.filter(({ speedup }) => speedup !== undefined)
  const throughput = bothApps((id) => compared.map((route) => resultOf(route, id)?.requestsPerSecond))
  return renderPage(
    <Page title='Load report' aside={<span class='muted'>Load report · {date.slice(0, 16).replace('T', ' ')} UTC</span>}>
      <div class='stack'>
        <h1>{headline(report)}</h1>
        <p class='muted'>
          Both apps got the same requests, {settings.rate === undefined ? 'as fast as they could answer' : `${figure(settings.rate)} a second`}.
          A route counts only where they give the same answer.
        </p>
      </div>
      {gate && <Notice tone={gate.passed ? 'good' : 'bad'}><strong>{gateTitle(gate.passed)}</strong><List items={gate.failures} /></Notice>}
      {compared.length > 0 && <Tiles compared={compared} />}
      <Card title='Routes'>
        <Table label='The verdict on each route' columns={SUMMARY} rows={routes} />
        {compared.length > 0 && <BarChart title='Requests per second' labels={compared.map(({ route }) => route)} series={throughput} format={figure} />}
      </Card>
      {routes.map((route) => <RouteCard key={route.route} route={route} atFixedRate={settings.rate !== undefined} />)}
      <Card title='Method'><List items={[...method(report), ...notes]} /></Card>
      <Card title='Machine and apps'><List items={setup(report)} /></Card>
    </Page>
  )
}

function bothApps (valuesOf: (id: TargetId) => Series['values']): Series[] {
  return [{ name: 'Express', tone: 'express', values: valuesOf('legacy') }, { name: 'Fastify', tone: 'fastify', values: valuesOf('fastify') }]
}

/** Each is a geometric mean over the compared routes, and is left out unless all of them have the figure. */
function Tiles ({ compared }: { compared: RouteReport[] }): VNode {
  const versus = (read: (result: Measurement) => number | undefined) => (route: RouteReport): number =>
    (read(resultOf(route, 'fastify')!) ?? NaN) / (read(resultOf(route, 'legacy')!) ?? NaN)
  const speedOf = (id: TargetId) => (route: RouteReport): number => resultOf(route, id)?.speedup?.ratio ?? NaN
  const tiles: Array<[string, string, (route: RouteReport) => number]> = [
    ['Speed', 'more', speedOf('fastify')],
    ['Speed through the gateway', 'more', speedOf('gateway-fastify')],
    ['Speed, running gateway', 'more', speedOf('gateway')],
    ['p99 latency', 'less', versus(({ latencyMs }) => latencyMs?.p99)],
    ['CPU per request', 'less', versus(({ cpuMicrosPerRequest }) => cpuMicrosPerRequest)],
    ['Memory', 'less', versus(({ memoryBytes }) => memoryBytes)]
  ]
  return (
    <div class='stack'>
      <Stats>
        {tiles.map(([label, better, ratioOf]) => {
          const ratio = Math.exp(mean(compared.map((route) => Math.log(ratioOf(route)))))
          return Number.isFinite(ratio) && <Stat key={label} label={label} value={times(ratio)} detail={`${better} is better`} />
        })}
      </Stats>
      <small class='muted'>Fastify as a multiple of Express alone, averaged over {plural(compared.length, 'compared route')}. The intervals below say how sure the speeds are.</small>
    </div>
  )
}

function RouteCard ({ route, atFixedRate }: { route: RouteReport, atFixedRate: boolean }): VNode {
  const { verdict, speedup, results, caveats } = route
  const latency = bothApps((id) => PERCENTILE_KEYS.map((key) => resultOf(route, id)?.latencyMs?.[key]))
  const rounds = bothApps((id) => resultOf(route, id)?.rounds.map((round) => atFixedRate ? round.p50Ms : round.requestsPerSecond) ?? [])
  return (
    <Card title={<code>{route.route}</code>} aside={<Badge tone={TONES[verdict]}>{verdict}</Badge>}>
      <p>{routeVerdict(route)}</p>
      {speedup && (
        <div class='columns'>
          <LineChart title='Latency by percentile' labels={PERCENTILE_KEYS.map((key) => `p${PERCENTILES[key]}`)} series={latency} format={milliseconds} />
          <LineChart
            title={`${atFixedRate ? 'Median latency' : 'Requests per second'}, by round`}
            labels={rounds[0]!.values.map((_, index) => String(index + 1))} series={rounds} format={atFixedRate ? milliseconds : figure}
          />
        </div>
      )}
      {results.length > 0 && <Table label={`Figures for ${route.route}`} columns={fieldsFor(results)} rows={results} />}
      {caveats.length > 0 && <Notice tone='warn'><List items={caveats} /></Notice>}
    </Card>
  )
}

function List ({ items }: { items: string[] }): VNode | null {
  return items.length === 0 ? null : <ul>{items.map((item) => <li key={item}>{item}</li>)}</ul>
}
