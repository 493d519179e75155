/** @jsxRuntime automatic */
/** @jsxImportSource preact */
import type { VNode } from 'preact'
import { printable } from '../../text/escape.js'
import { abridged, plural } from '../../text/style.js'
import { DifferenceTable, Fix, Prose } from '../../ui/finding.js'
import { Page } from '../../ui/page.js'
import { Badge, Card, Notice, Stat, Stats, Table, type Tone } from '../../ui/parts.js'
import { renderPage } from '../../ui/render.js'
import type { Finding, ParityReport, ReportedCase } from './report.js'
import { conclusion, requestLine, summaryLine, uncompared } from './wording.js'

const POLICY = 'default-src \'none\'; style-src \'unsafe-inline\''

/** One file that stands alone, with no script. */
export function asHtml (report: ParityReport): string {
  const { matched, differed, accepted, skipped, errors } = report.summary
  const stat = (label: string, value: number, tone?: Tone): VNode => <Stat label={label} value={value.toLocaleString('en')} tone={value > 0 ? tone : undefined} />
  const notes = [...uncompared(report).map(({ title, requests, whole }) => `${title}: ${abridged(requests, whole === true ? Infinity : 10)}`), ...report.notes]
  return renderPage(
    <Page title='Parity' head={<meta http-equiv='content-security-policy' content={POLICY} />}>
      <h1>Parity</h1>
      <Notice tone={report.ok ? 'good' : differed > 0 ? 'bad' : 'warn'}><strong>{conclusion(report)}</strong> {summaryLine(report)}</Notice>
      <Stats>{stat('Matched', matched, 'good')}{stat('Differed', differed, 'bad')}{stat('Accepted', accepted)}{stat('Skipped', skipped, 'warn')}{stat('Errors', errors, 'bad')}</Stats>
      {report.findings.map((finding, at) => <FindingCard key={at} finding={finding} number={at + 1} />)}
      {report.cases.length > 0 && <Routes cases={report.cases} />}
      {notes.length > 0 && <Card title='Notes'><ul>{notes.map((note, at) => <li key={at}><Prose text={printable(note)} /></li>)}</ul></Card>}
    </Page>
  )
}

function FindingCard ({ finding: { code, cause, fix, accepted, count, routes, example }, number }: { finding: Finding, number: number }): VNode {
  return (
    <Card title={`${number}. ${code}`} aside={<Badge tone={accepted === undefined ? 'bad' : 'neutral'}>{plural(count, 'case')}</Badge>}>
      <div class='stack'>
        <p><Prose text={cause} /></p>
        <p class='muted'>On <code>{printable(abridged(routes, 10))}</code>. For example <code>{printable(requestLine(example))}</code>:</p>
        <DifferenceTable differences={[example]} />
      </div>
      {accepted === undefined ? <Fix text={fix} /> : <Notice><strong>Accepted.</strong> {accepted}</Notice>}
      {example.curl !== undefined && <pre>{example.curl}</pre>}
    </Card>
  )
}

function Routes ({ cases }: { cases: ReportedCase[] }): VNode {
  const routes = new Map<string, { route: string, matched: number, differed: number, uncompared: number }>()
  for (const { route, verdict, accepted } of cases) {
    const row = routes.get(route) ?? { route, matched: 0, differed: 0, uncompared: 0 }
    routes.set(route, row)
    row[verdict === 'match' || accepted === true ? 'matched' : verdict === 'differ' ? 'differed' : 'uncompared']++
  }
  return (
    <Card title='Routes'>
      <Table
        label='Cases by route'
        rows={[...routes.values()].sort((a, b) => b.differed - a.differed)}
        columns={[
          { title: 'Route', cell: ({ route }) => <code>{printable(route)}</code> },
          { title: 'Differed', numeric: true, cell: ({ differed }) => differed > 0 ? <Badge tone='bad'>{differed}</Badge> : 0 },
          { title: 'Matched or accepted', numeric: true, cell: ({ matched }) => matched },
          { title: 'Not compared', numeric: true, cell: ({ uncompared }) => uncompared }
        ]}
      />
    </Card>
  )
}
