/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { VNode } from 'preact'
import type { RuleDetail } from '../../admin/schemas.js'
import { curlFor } from '../../compare/curl.js'
import type { Sample } from '../../rollout/evidence.js'
import { printable } from '../../text/escape.js'
import { abridged, plural } from '../../text/style.js'
import { DifferenceTable, Fix, Prose } from '../../ui/finding.js'
import { Badge } from '../../ui/parts.js'
import { folded, type Line, markBody } from '../data/marks.js'
import { count } from './format.js'
import { Empty } from './parts.js'

/** Beyond these, a cause has only its newest sample, which bounds the work for one page. */
const CAUSES_IN_FULL = 4

export function Differences ({ detail, origin }: { detail: RuleDetail, origin: string }): VNode {
  return (
    <section id='differences' class='card'>
      <h2>Differences {detail.causes.length > 0 && <small>{plural(detail.causes.length, 'cause')}</small>}</h2>
      {detail.causes.length === 0 && <NoDifferences detail={detail} />}
      {detail.causes.map(({ code, cause, fix, count, routes, samples }, rank) => (
        <article key={code} id={`cause-${code}`} class='cause'>
          <div class='row'><h3>{code}</h3><Badge tone='bad'>{plural(count, 'answer')}</Badge></div>
          <p><Prose text={cause} /> <span class='muted'>Seen on <code>{printable(abridged(routes, 5))}</code>.</span></p>
          <Fix text={fix} />
          {samples.slice(0, rank < CAUSES_IN_FULL ? undefined : 1).map((sample, at) => <SampleView key={at} sample={sample} origin={origin} open={rank + at === 0} />)}
        </article>
      ))}
    </section>
  )
}

function NoDifferences ({ detail: { stage, shadow } }: { detail: RuleDetail }): VNode {
  if (stage !== 'shadow') return <Empty title='None recorded'>The two apps are compared while a rule is in shadow.</Empty>
  if (shadow.matched + shadow.accepted > 0) return <Empty title='The apps answer alike'>{count(shadow.matched)} matched, and {count(shadow.accepted)} differed only in accepted ways.</Empty>
  return <Empty title='Nothing compared yet'>{shadow.unreachable > 0 ? 'Fastify cannot be reached.' : 'Send this rule some reads. Writes are never copied.'}</Empty>
}

/** Newer samples keep arriving, so the script leaves one alone while it is open. */
function SampleView ({ sample, origin, open }: { sample: Sample, origin: string, open: boolean }): VNode {
  const { request, legacy, fastify, differences, at } = sample
  const wheres = new Set(differences.map(({ where }) => where))
  return (
    <details class='sample' open={open}>
      <summary><span class='name'>{printable(`${request.method} ${request.url}`)}</span> <small>{new Date(at).toISOString().slice(0, 19).replace('T', ' ')} UTC</small></summary>
      <div class='stack'>
        <DifferenceTable differences={differences} />
        <div class='sides'>
          <Response name='Express' tone='express' answer={legacy} wheres={wheres} />
          <Response name='Fastify' tone='fastify' answer={fastify} wheres={wheres} />
        </div>
        <div class='curl'><pre>{curlFor(request, origin)}</pre><button type='button' data-copy>Copy as curl</button></div>
      </div>
    </details>
  )
}

function Response ({ name, tone, answer, wheres }: { name: string, tone: string, answer: Sample['fastify'], wheres: Set<string> }): VNode {
  if (answer === null) return <div class={`side ${tone}`}><h4>{name}</h4><pre>No answer.</pre></div>
  const hasCookie = [...wheres].some((where) => where.startsWith('cookie '))
  const headers = Object.entries(answer.headers).map(([header, value]) => ({ text: `${header}: ${value}`, marked: wheres.has(`header ${header}`) || (header === 'set-cookie' && hasCookie) }))
  const isTelling = ({ text, marked }: Line): boolean => marked || text.startsWith('content-type:')
  const others = headers.filter((line) => !isTelling(line))
  const body = folded(markBody(answer.body, /json/i.test(answer.headers['content-type'] ?? ''), wheres))
  return (
    <div class={`side ${tone}`}>
      <h4>{name}</h4>
      <Lines lines={[{ text: `HTTP ${answer.status}`, marked: wheres.has('status') }, ...headers.filter(isTelling), { text: '', marked: false }, ...body]} />
      {others.length > 0 && <details><summary>{plural(others.length, 'more header')}</summary><Lines lines={others} /></details>}
    </div>
  )
}

function Lines ({ lines }: { lines: Array<Line | number> }): VNode {
  return (
    <pre>
      {lines.map((line, at) => {
        if (typeof line === 'number') return <i key={at}>{`⋯ ${plural(line, 'line')}\n`}</i>
        const text = `${printable(line.text.replaceAll('\t', '  '))}\n`
        return line.marked ? <mark key={at}>{text}</mark> : text
      })}
    </pre>
  )
}
