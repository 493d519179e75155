/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import { isIPv6 } from 'node:net'
import type { VNode } from 'preact'
import type { RuleDetail } from '../../admin/schemas.js'
import { ruleDetail } from '../../admin/views.js'
import type { Config, Rule } from '../../config/schema.js'
import type { Control } from '../../control.js'
import { plural } from '../../text/style.js'
import { LineChart, type Series } from '../../ui/charts.js'
import { Card, Notice, Stat, Stats } from '../../ui/parts.js'
import { matchRate } from '../data/listing.js'
import { RuleButtons } from './buttons.js'
import { Differences } from './differences.js'
import { ago, appName, count, millis, percent } from './format.js'
import { History } from './history.js'
import { Empty, StageBadge } from './parts.js'
import { Shell } from './shell.js'

const CHANGES_SHOWN = 50
const LEAST_POINTS = 6
const GUARD = { off: '', waiting: ' · the guard awaits traffic', watching: ' · the guard is watching' }

type Figures = RuleDetail['copies']
interface Side extends Omit<Series, 'values'> { figures: Figures, isCopies: boolean }

export function unknownRulePage (name: string): VNode {
  return (
    <Shell title='No such rule'>
      <h1>No such rule</h1>
      <div class='card'><Empty title={name}>The config has no rule of this name. It may have been renamed or removed. <a href='./'>See all rules</a></Empty></div>
    </Shell>
  )
}

export function rulePage (control: Control, rule: Rule): VNode {
  const detail = ruleDetail(control, rule)
  const { name, since, by, reason, hold, waitingFor, shadow } = detail
  const { now } = control.metrics
  const sides = sidesOf(detail)
  const match = matchRate(detail)
  return (
    <Shell title={name}>
      <div id='heading' class='row'>
        <div>
          <a class='back' href='./'>← All rules</a>
          <h1><span class='name'>{name}</span> <StageBadge view={detail} /></h1>
          <p class='muted'>{since === null ? 'At the stage that the config gives it' : `Moved ${ago(since, now)} by ${by}`}{GUARD[detail.guard]}</p>
        </div>
        <RuleButtons control={control} view={detail} actions={['approve', 'resume', 'pause', 'move', 'rollback']} />
      </div>
      {control.rollout.storeProblem !== undefined && <Notice tone='bad'><strong>The state cannot be stored.</strong> {control.rollout.storeProblem}</Notice>}
      {hold === 'rolled-back' && <Notice tone='bad'><strong>Rolled back by {by}{reason === '' ? '.' : ':'}</strong> {reason}</Notice>}
      {waitingFor !== null && <Notice tone={detail.needsPerson ? 'warn' : 'fastify'}><strong>{detail.autopilot ? 'Autopilot is waiting' : 'Waiting'} for</strong> {waitingFor}.</Notice>}
      <div id='figures'>
        <Stats>
          <Stat label='Users on Fastify' value={`${detail.percent}%`} detail={`Writes ${detail.writePercent}% · ${plural(detail.fallbacks, 'fallback')}`} />
          <Stat label='Match rate' value={percent(match)} tone={match === null ? undefined : match === 1 ? 'good' : 'bad'} detail={match === null ? 'Measured in shadow' : `${count(shadow.differed)} of ${count(shadow.matched + shadow.accepted + shadow.differed)} differed`} />
          {sides.map(({ name, tone, isCopies, figures: { p50, p99, requests, errors } }) => (
            <Stat key={name} label={`${name} p50`} tone={tone} value={millis(p50)} detail={`p99 ${millis(p99)} · ${isCopies ? `${count(requests)} sent` : `${plural(errors, 'error')} in ${count(requests)}`}`} />
          ))}
        </Stats>
      </div>
      {detail.to === null && <Differences detail={detail} origin={curlOrigin(control.rollout.config)} />}
      <div id='latency'><Latency sides={sides} /></div>
      <div id='history'><History title='History' changes={detail.history.slice(0, CHANGES_SHOWN)} now={now} /></div>
    </Shell>
  )
}

function sidesOf ({ to, stage, upstreams, trends, copies }: RuleDetail): Side[] {
  return (to === null ? ['legacy', 'fastify'] : [to]).map((upstream) => {
    const isCopies = upstream === 'fastify' && stage === 'shadow'
    return {
      name: isCopies ? 'Fastify copies' : appName(upstream),
      tone: upstream === 'legacy' ? 'express' : upstream === 'fastify' ? 'fastify' : 'neutral',
      isCopies,
      figures: isCopies ? copies : { requests: 0, errors: 0, p50: null, p99: null, ...upstreams[upstream], trend: trends[upstream] ?? [] }
    }
  })
}

function Latency ({ sides }: { sides: Side[] }): VNode {
  const points = sides.map(({ figures }) => figures.trend).find((trend) => trend.some(({ requests }) => requests > 0))
  if (points === undefined) return <Card title='Latency'><Empty title='No requests in the last five minutes'>Both apps are charted here as traffic arrives.</Empty></Card>
  const first = Math.min(points.length - LEAST_POINTS, ...sides.map(({ figures }) => figures.trend.findIndex(({ requests }) => requests > 0)).filter((at) => at >= 0))
  const labels = points.slice(first).map(({ at }) => (points.at(-1)!.at - at) / 1000).map((seconds) => seconds === 0 ? 'now' : `−${seconds}s`)
  return (
    <Card title='Latency'>
      <div class='columns'>
        {(['p50', 'p99'] as const).map((figure) => (
          <LineChart key={figure} title={figure} labels={labels} format={millis} series={sides.map(({ name, tone, figures }) => ({ name, tone, values: figures.trend.slice(first).map((point) => point[figure]) }))} />
        ))}
      </div>
    </Card>
  )
}

/** The port is what one wants to ask again. One that runs in the gateway has no address of its own. */
function curlOrigin ({ upstreams, listen: { host, port } }: Config): string {
  return upstreams.fastify?.urls[0] ?? `http://${isIPv6(host) ? `[${host}]` : host}:${port}`
}
