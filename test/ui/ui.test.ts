import { readdirSync, readFileSync } from 'node:fs'
import { text } from 'node:stream/consumers'
import { h } from 'preact'
import t from 'tap'
import { BarChart, LineChart, Sparkline } from '../../gateway/ui/charts.js'
import { Page } from '../../gateway/ui/page.js'
import { Table } from '../../gateway/ui/parts.js'
import { renderFragment, renderPage, streamPage } from '../../gateway/ui/render.js'
import { pathOf, ticksUpTo } from '../../gateway/ui/scale.js'
import { STYLES } from '../../gateway/ui/styles.js'

const MARKUP = '"><script>alert(1)</script>'

t.test('text stays text, and a served page needs no inline style or script', async (t) => {
  const chart = { title: MARKUP, labels: [MARKUP, 'b'], series: [{ name: MARKUP, tone: 'express', values: [1, null] }], format: String }
  const page = () => h(Page, { title: MARKUP, stylesheet: '/ui.css' },
    h(LineChart, chart), h(BarChart, chart), h(Sparkline, { label: MARKUP, series: chart.series }),
    h(Table, { label: MARKUP, columns: [{ title: MARKUP, cell: String }], rows: [MARKUP] }))
  const html = renderPage(page())
  t.notMatch(html, /<script|<style|style=/)
  t.match(html, '&quot;>&lt;script>')
  t.equal(`${await text(streamPage(page()))}\n`, html)
})

t.test('a component that throws fails the stream', async (t) => {
  await t.rejects(text(streamPage(h(() => { throw new Error('broken') }, {}))), /broken/)
})

t.test('charts take empty, flat and broken series', async (t) => {
  for (const values of [[], [0], [0, 0], [NaN, undefined]]) {
    const chart = { title: 'x', labels: values.map(() => 'a'), series: [{ name: 'Fastify', tone: 'fastify', values }], format: String }
    t.notMatch(renderFragment(h(LineChart, chart)) + renderFragment(h(BarChart, chart)), /NaN|Infinity|undefined/)
  }
  t.equal(pathOf([0, 5, null, 10, 10], 10), 'M0 100.0L25 50.0M75 0.0L100 0.0')
  t.same(ticksUpTo(0.73), [0, 0.2, 0.4, 0.6, 0.8])
})

t.test('every text colour has AA contrast, in light and dark', async (t) => {
  const luminance = (hex) => [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
    const channel = parseInt(hex.slice(2 * index, 2 * index + 2), 16) / 255
    return sum + weight * (channel <= 0.04045 ? channel / 12.92 : ((channel + 0.055) / 1.055) ** 2.4)
  }, 0.05)
  for (const theme of STYLES.split('prefers-color-scheme')) {
    const tokens = Object.fromEntries([...theme.matchAll(/--([\w-]+): #(\w{6})/g)].map(([, name, hex]) => [name, luminance(hex)]))
    for (const name of ['muted', 'express', 'fastify', 'good', 'warn', 'bad']) {
      for (const [ink, ground] of [[name, 'page'], [name, 'surface'], [name, `${name}-soft`], ['text', `${name}-soft`]]) {
        t.ok(Math.max(tokens[ink] / tokens[ground], tokens[ground] / tokens[ink]) >= 4.5, `${ink} on ${ground}`)
      }
    }
  }
})

t.test('every JSX file names its runtime, so it runs where no tsconfig.json is found', async (t) => {
  const root = new URL('../../gateway/', import.meta.url)
  for (const file of readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.tsx'))) {
    t.match(readFileSync(new URL(file, root), 'utf8'), /@jsxRuntime automatic[^]*@jsxImportSource preact/, file)
  }
})
