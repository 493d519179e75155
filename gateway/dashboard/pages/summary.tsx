/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { VNode } from 'preact'
import type { Upstream } from '../../config/schema.js'
import type { Control } from '../../control.js'
import { abridged, plural } from '../../text/style.js'
import { timeSpan } from '../../text/time.js'
import { Sparkline } from '../../ui/charts.js'
import { Badge, type Tone } from '../../ui/parts.js'
import type { Reachability } from '../data/health.js'
import type { Overview } from '../data/overview.js'
import type { Progress } from '../data/progress.js'
import { type Recent, wholeSlots } from '../data/traffic.js'
import { appName, count, percent } from './format.js'
import { SplitBar } from './parts.js'

const UNHEALTHY_ERROR_RATE = 0.05

const SOURCES: Record<Progress['source'], string> = {
  apps: 'From the Express app\'s own route table.',
  reading: 'From rules and observed traffic, while the apps\' routes are read.',
  failed: 'From rules and observed traffic: the Express app did not load. The log says why.',
  unnamed: 'From rules and observed traffic. Set apps and dashboard.readRoutes in the config to count the real routes.'
}

export function Summary ({ control, overview: { progress, traffic, reachability } }: { control: Control, overview: Overview }): VNode {
  const { fastify, split, express } = progress.counts
  const [ours, theirs] = [traffic.upstreams.get('legacy'), traffic.upstreams.get('fastify')]
  const [onExpress, onFastify] = [ours?.requests ?? 0, theirs?.requests ?? 0]
  const trends = [{ tone: 'express', values: wholeSlots(control.metrics, ours?.trend) }, { tone: 'fastify', values: wholeSlots(control.metrics, theirs?.trend) }] as const
  return (
    <div id='summary' class='summary'>
      <section class='card'>
        <h2>Routes on Fastify</h2>
        <p class='figure'>{percent(fastify / (fastify + split + express))}</p>
        <SplitBar parts={[['fastify', fastify], ['fastify faint', split], ['express', express]]} />
        <p class='keys'><span class='fastify'>{count(fastify)} Fastify</span><span class='fastify faint'>{count(split)} split</span><span class='express'>{count(express)} Express</span></p>
        <small>{SOURCES[progress.source]}</small>
      </section>
      <section class='card'>
        <h2>Traffic on Fastify</h2>
        <p class='figure row'>{percent(onFastify / (onFastify + onExpress))}<Sparkline label='Recent requests to both apps' series={[...trends]} /></p>
        <SplitBar parts={[['fastify', onFastify], ['express', onExpress]]} />
        <p class='keys'><span class='fastify'>{count(onFastify)} Fastify</span><span class='express'>{count(onExpress)} Express</span></p>
        <small>{onFastify + onExpress === 0 ? 'No requests in the last minute.' : 'Requests to this gateway in the last minute.'}</small>
      </section>
      <section class='card'>
        <h2>Upstreams</h2>
        <ul class='plain upstreams'>
          {Object.entries(control.rollout.config.upstreams).map(([name, upstream]) => {
            const recent = traffic.upstreams.get(name)
            const [tone, word] = healthOf(upstream, reachability, recent)
            return (
              <li key={name}>
                <p class='row'><strong>{appName(name)}</strong><Badge tone={tone}>{word}</Badge></p>
                <small>{upstream.module === undefined ? abridged(upstream.urls.map((url) => new URL(url).host), 2) : 'in the gateway'} · {outcomes(recent)}</small>
              </li>
            )
          })}
        </ul>
      </section>
    </div>
  )
}

function outcomes (recent: Recent | undefined): string {
  return recent === undefined || recent.requests === 0 ? 'no recent requests' : `${plural(recent.errors, 'error')} in ${count(recent.requests)}`
}

function healthOf ({ urls }: Upstream, reachability: Reachability, recent: Recent | undefined): [Tone, string] {
  const down = urls.filter((url) => typeof reachability.get(url) === 'string').length
  if (down > 0) return down === urls.length ? ['bad', 'unreachable'] : ['warn', `${down} of ${urls.length} unreachable`]
  if (recent !== undefined && recent.errors > recent.requests * UNHEALTHY_ERROR_RATE) return ['warn', 'failing requests']
  if (recent !== undefined && recent.requests > 0) return ['good', 'healthy']
  return urls.length === 0 || urls.some((url) => reachability.has(url)) ? ['good', 'reachable'] : ['neutral', 'not checked yet']
}

/** The end of a migration is Express falling silent. */
export function expressSilence ({ metrics: { now, startedAt } }: Control, { traffic }: Overview): string {
  const lastAt = traffic.upstreams.get('legacy')?.lastAt
  if (lastAt === undefined) return `Express has served nothing since this gateway started, ${timeSpan(now - startedAt)} ago.`
  return now - lastAt < 10_000 ? 'Express is still serving requests.' : `Express has served nothing for ${timeSpan(now - lastAt)}.`
}
