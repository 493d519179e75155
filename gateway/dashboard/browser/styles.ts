/** Added to the shared stylesheet, whose tokens it uses. */
export const DASHBOARD_STYLES = `
[hidden], .problem:empty { display: none !important; }
#live, #act, .cause { display: grid; grid-template-columns: minmax(0, 1fr); gap: var(--gap); }
small { color: var(--muted); font-size: .82rem; font-weight: 400; letter-spacing: 0; overflow-wrap: anywhere; }
h2 small { margin-left: 4px; font-size: .9rem; }
h1 .badge { vertical-align: middle; letter-spacing: 0; }
th small, li small { display: block; }
th small .badge { padding-block: 0; font-size: .95em; }
.name { font: 600 .9em/1.5 var(--mono); overflow-wrap: anywhere; }
a.name { color: inherit; text-decoration-color: var(--line); text-underline-offset: 4px; }
a.name:hover { color: var(--fastify); text-decoration-color: currentColor; }
.back { display: inline-block; margin-bottom: 6px; font-size: .9rem; text-decoration: none; }
.toned { color: var(--tone); }
.plain { padding: 0; list-style: none; }
.empty { padding: 24px 16px; border: 1px dashed var(--line); border-radius: var(--radius); text-align: center; overflow-wrap: anywhere; }
.halves { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(400px, 100%), 1fr)); align-items: start; gap: var(--gap); }

button, .button, input, select { min-height: 34px; padding: 5px 12px; border: 1px solid var(--line); border-radius: 7px; background: var(--surface); color: var(--text); font: inherit; font-size: .9rem; }
input, select { min-width: 0; border-color: color-mix(in srgb, var(--muted) 60%, var(--surface)); }
::placeholder { color: var(--muted); }
button, .button { font-weight: 600; white-space: nowrap; text-decoration: none; cursor: pointer; }
button:hover, .button:hover { background: var(--muted-soft); }
button:disabled { cursor: progress; }
.quiet { border-color: transparent; color: var(--muted); font-weight: 500; }
.danger { color: var(--bad); }
button.primary { border-color: transparent; background: var(--fastify); color: var(--surface); }
button.primary.danger { background: var(--bad); }
button.primary:hover { filter: brightness(1.1); }
.buttons { display: flex; flex-wrap: wrap; align-items: center; gap: 6px; }
.buttons.end { justify-content: end; }
.field { display: grid; gap: 4px; font-size: .9rem; font-weight: 600; }
.field input { min-height: 40px; font-size: 1rem; font-weight: 400; }
.pulse::before, .keys span::before { content: ""; display: inline-block; width: 8px; height: 8px; margin-right: 6px; border-radius: 50%; background: var(--tone); }
#login { width: min(420px, 100%); margin: 10vh auto 0; padding: 28px; }
#login button { min-height: 40px; }
#offline { position: sticky; top: 8px; z-index: 1; }
#toast { position: fixed; bottom: 20px; left: 50%; width: max-content; max-width: 92vw; border-radius: 8px; background: var(--text); color: var(--page); translate: -50%; overflow-wrap: anywhere; }
#toast:not(:empty) { padding: 10px 16px; }

dialog { width: min(480px, 100vw - 24px); max-width: none; padding: 24px; border: 1px solid var(--line); border-radius: 14px; background: var(--surface); color: inherit; box-shadow: 0 24px 60px #0005; }
dialog::backdrop { background: #0b0e14a0; }
fieldset { display: grid; gap: 6px; min-width: 0; margin: 0; padding: 0; border: 0; }
.choice { display: flex; align-items: center; gap: 12px; padding: 6px 12px; border: 1px solid var(--line); border-radius: 8px; cursor: pointer; }
.choice:has(:checked) { border-color: var(--fastify); background: var(--fastify-soft); }
.choice input { flex: none; accent-color: var(--fastify); }
.choice small { display: block; }
#share { margin-top: 10px; }

.summary { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(260px, 100%), 1fr)); gap: var(--gap); }
.summary .card { gap: 8px; }
.summary h2 { color: var(--muted); font-size: .9rem; font-weight: 600; letter-spacing: 0; }
p.figure { font-size: 2.4rem; font-weight: 700; line-height: 1.1; letter-spacing: -.03em; }
.figure .sparkline { width: 130px; height: 32px; }
.split { display: block; border-radius: 4px; background: var(--muted-soft); }
.split rect { fill: var(--tone); }
rect.faint, .faint::before { opacity: .45; }
.keys { display: flex; flex-wrap: wrap; gap: 0 14px; font-size: .87rem; }
.upstreams li + li, .concerns li + li { margin-top: 10px; }
.concerns li { display: flex; flex-wrap: wrap; align-items: center; gap: 8px var(--gap); padding-left: 14px; border-left: 3px solid var(--tone); }
.concerns li > :first-child { flex: 1 1 300px; min-width: 0; overflow-wrap: anywhere; }
.timeline li { position: relative; margin: 0; padding: 0 0 12px 22px; }
.timeline li::before { content: ""; position: absolute; top: 7px; left: 0; width: 9px; height: 9px; border-radius: 50%; background: var(--tone); }
.timeline li:not(:last-child)::after { content: ""; position: absolute; top: 21px; bottom: -2px; left: 4px; border-left: 1px solid var(--line); }

.rules .split { width: 88px; height: 4px; margin-top: 6px; }
.rules .pair { font-size: .84rem; }
.rules .match { font-weight: 600; font-variant-numeric: tabular-nums; }
.rules .unknown { color: var(--muted); font-weight: 400; }
.rules .buttons { flex-wrap: nowrap; }
.rules button { min-height: 28px; padding: 2px 9px; font-size: .82rem; }
@media (max-width: 1040px) {
  .rules, .rules tbody { display: block; }
  .rules thead, .rules .unknown { display: none; }
  .rules tr { display: grid; grid-template-columns: repeat(5, 1fr); align-items: center; gap: 8px 4px; padding: 14px 0; border-top: 1px solid var(--line); }
  .rules tr > * { padding: 0; border: 0; }
  .rules tbody th { grid-area: 1 / 1 / 2 / 4; min-width: 0; }
  .rules .stage { grid-area: 1 / 4 / 2 / 6; justify-self: end; text-align: right; }
  .rules .stage .split { margin-left: auto; }
  .rules .pair { grid-row: 2; }
  .rules .pair::before { content: attr(data-label); color: var(--muted); font-size: .75rem; }
  .rules .trend { grid-area: 3 / 1 / 4 / 3; }
  .rules .match { grid-area: 3 / 1 / 4 / 3; }
  .rules tr:has(.match:not(.unknown)) .trend { display: none; }
  .rules .match::after { content: " match"; }
  .rules .actions { grid-area: 3 / 3 / 4 / 6; justify-self: end; }
  .rules button { min-height: 36px; padding-inline: 12px; }
  #filter, #filter input { flex: 1 1 100%; }
  #filter select { flex: 1; }
}

.cause { gap: 8px; }
.cause + .cause { padding-top: 20px; border-top: 1px solid var(--line); }
.cause h3 { font-family: var(--mono); }
summary { cursor: pointer; }
.sample { border: 1px solid var(--line); border-radius: 8px; }
.sample > summary { padding: 8px 12px; }
.sample > summary small { margin-left: 8px; }
.sample table { table-layout: fixed; }
.sample tbody th { min-width: 0; }
.sample > .stack { gap: 12px; padding: 0 12px 12px; }
.sides { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(300px, 100%), 1fr)); gap: 12px; }
.side { overflow: hidden; border: 1px solid var(--line); border-radius: 8px; }
.side h4 { margin: 0; padding: 6px 12px; background: var(--soft); color: var(--tone); font-size: .87rem; }
.side pre { background: none; font-size: .82rem; }
.side summary { padding: 0 12px 8px; color: var(--muted); font-size: .82rem; }
.side i { color: var(--muted); }
mark { display: block; margin: 0 -12px; padding: 0 12px 0 9px; border-left: 3px solid var(--bad); background: var(--bad-soft); color: inherit; font-weight: 700; }
.curl { display: flex; flex-wrap: wrap; align-items: center; gap: 8px; }
.curl pre { flex: 1 1 300px; font-size: .82rem; }
`
