/** Colours are named only in the tokens. Each text colour has AA contrast on `--page`, `--surface` and its own `-soft`. */
export const STYLES = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --surface: #ffffff; --line: #dfe3e9; --text: #171c26; --muted: #566072; --muted-soft: #eceff3;
  --express: #a34d06; --express-soft: #fdf0e1; --fastify: #1a5fd0; --fastify-soft: #e7effd;
  --good: #146c3c; --good-soft: #e2f5e9; --warn: #7d5700; --warn-soft: #fdf3d3; --bad: #b3261e; --bad-soft: #fde9e7;
  --radius: 10px; --gap: 16px;
  --sans: system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, "Liberation Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0e1117; --surface: #171b24; --line: #2c3340; --text: #e8ebf1; --muted: #a0a9b9; --muted-soft: #242a36;
    --express: #f2a65a; --express-soft: #38270f; --fastify: #7db1ff; --fastify-soft: #172a4a;
    --good: #62d394; --good-soft: #12301f; --warn: #ecc75a; --warn-soft: #342a0c; --bad: #ff9089; --bad-soft: #3e1a18;
  }
}
*, *::before, *::after { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.55 var(--sans); -webkit-text-size-adjust: 100%; }
h1, h2, h3 { margin: 0; line-height: 1.25; overflow-wrap: anywhere; }
h1 { font-size: clamp(1.45rem, 4vw, 2rem); letter-spacing: -.02em; }
h2 { font-size: 1.15rem; letter-spacing: -.01em; }
h3 { font-size: 1rem; }
p, ul, ol, dl, figure, pre { margin: 0; }
ul, ol { padding-left: 1.2em; }
li + li { margin-top: 4px; }
a { color: var(--fastify); text-underline-offset: 2px; }
code, pre { font: .9em/1.5 var(--mono); overflow-wrap: anywhere; }
pre { padding: 12px; border-radius: 6px; background: var(--muted-soft); white-space: pre-wrap; }
:focus-visible { outline: 2px solid var(--fastify); outline-offset: 2px; }
.muted { color: var(--muted); }
.visually-hidden, .skip:not(:focus) { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap; }
.skip:focus { position: absolute; padding: 8px 12px; background: var(--surface); }

.express { --tone: var(--express); --soft: var(--express-soft); }
.fastify { --tone: var(--fastify); --soft: var(--fastify-soft); }
.good { --tone: var(--good); --soft: var(--good-soft); }
.warn { --tone: var(--warn); --soft: var(--warn-soft); }
.bad { --tone: var(--bad); --soft: var(--bad-soft); }
.neutral { --tone: var(--muted); --soft: var(--muted-soft); }

.masthead { background: var(--surface); border-bottom: 1px solid var(--line); }
.masthead > div, main { max-width: 1120px; margin: 0 auto; padding: 12px clamp(12px, 3vw, 24px); }
.masthead > div, .row { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 8px var(--gap); }
.brand { display: inline-flex; align-items: center; gap: 8px; color: inherit; font-weight: 700; text-decoration: none; }
.brand path { fill: none; stroke: var(--tone); stroke-width: 3; stroke-linecap: round; }
main { padding-block: 28px 56px; }
main, .stack, .card { display: grid; grid-template-columns: minmax(0, 1fr); align-content: start; gap: var(--gap); }
.stack { gap: 8px; }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr)); gap: var(--gap) 32px; }
.card, .stat { padding: clamp(14px, 2.5vw, 20px); border: 1px solid var(--line); border-radius: var(--radius); background: var(--surface); }
.notice { padding: 10px 14px; border-left: 4px solid var(--tone); border-radius: 6px; background: var(--soft); overflow-wrap: anywhere; }
.stats { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: var(--gap); }
.stat dt, .stat .detail { color: var(--muted); font-size: .87rem; }
.stat dd { margin: 0; }
.stat .value { color: var(--tone, var(--text)); font-size: 1.7rem; font-weight: 700; line-height: 1.3; letter-spacing: -.02em; }
.badge { display: inline-block; padding: 1px 9px; border-radius: 99px; background: var(--soft); color: var(--tone); font-size: .82rem; font-weight: 600; white-space: nowrap; }

.table { position: relative; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: .93rem; }
th, td { padding: 8px 10px; border-bottom: 1px solid var(--line); text-align: left; }
tr > :first-child { padding-left: 0; }
tr > :last-child { padding-right: 0; }
thead th { color: var(--muted); font-size: .82rem; font-weight: 600; vertical-align: bottom; }
tbody th { min-width: 11em; font-weight: 500; }
tbody tr:last-child > * { border-bottom: 0; }
.numeric { text-align: right; font-variant-numeric: tabular-nums; }
td.numeric { white-space: nowrap; }

figcaption { margin-bottom: 8px; font-weight: 600; }
.legend { display: flex; flex-wrap: wrap; gap: 0 14px; color: var(--muted); font-size: .85rem; font-weight: 400; }
.legend span { display: inline-flex; align-items: center; gap: 6px; }
.plot { padding: 10px 20px 26px 58px; }
.bars > svg { width: calc(100% - 132px); }
.chart svg, .sparkline { overflow: visible; }
.plot > svg, .bars > svg { display: block; }
.chart text { fill: var(--muted); font-size: 12px; font-variant-numeric: tabular-nums; }
.chart text.figure { fill: var(--text); font-weight: 600; }
.grid { stroke: var(--line); }
.trace { fill: none; stroke: var(--tone); stroke-width: 2; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.express .trace { stroke-dasharray: 5 4; }
.dot, .bar { fill: var(--tone); }
.express .dot { fill: var(--surface); stroke: var(--tone); stroke-width: 2; }
.bar-group { margin: 10px 0 4px; font: .85rem var(--mono); overflow-wrap: anywhere; }
.sparkline { vertical-align: middle; }
.sparkline .trace { stroke-width: 1.5; }
.sparkline .express .trace { stroke-dasharray: 3 2; }
@media print {
  body { background: none; print-color-adjust: exact; }
  .card, .stat { break-inside: avoid; }
}
`
