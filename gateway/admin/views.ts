import { type Cause, CAUSES } from '../compare/causes/catalogue.js'
import type { Rule } from '../config/schema.js'
import type { Control } from '../control.js'
import { CrossfadeError } from '../errors.js'
import { Series } from '../metrics/series.js'
import { effectiveShare } from '../metrics/share.js'
import { emptyEvidence, type Evidence } from '../rollout/evidence.js'
import { mapInSlices } from '../rollout/slices.js'
import type { Change } from '../state/schema.js'
import { suggest } from '../suggest.js'
import { printable } from '../text/escape.js'
import { abridged } from '../text/style.js'
import type { RuleDetail, RulesView, RuleView } from './schemas.js'

type Waiting = Pick<RuleView, 'waitingFor' | 'needsPerson' | 'approvable'>

const MAX_NAMES_LISTED = 10
const NO_EVIDENCE = emptyEvidence('', 0, false)
/** For a code stored by another release. */
const UNKNOWN_CAUSE: Cause = { cause: 'The answers differ.', fix: 'Compare the samples.' }

export function findRule ({ rollout }: Control, name: string): Rule {
  const rule = rollout.ruleNamed(name)
  if (rule !== undefined) return rule
  const names = rollout.config.routes.map((known) => known.name)
  const hint = suggest(name, names)
  const isUseful = hint.startsWith('Did you mean') || (names.length > 0 && names.length <= MAX_NAMES_LISTED)
  throw new CrossfadeError('CROSSFADE_NO_RULE', `There is no rule \`${printable(name)}\`.`, isUseful ? hint : '`crossfade status` lists the rules.')
}

export async function rulesView (control: Control): Promise<RulesView> {
  return { rules: await ruleViews(control, control.rollout.config.routes), storeProblem: control.rollout.storeProblem ?? null }
}

/** Live traffic gets its turns meanwhile, and so may a reload: a rule that it removes is left out. */
export async function ruleViews (control: Control, rules: Rule[]): Promise<RuleView[]> {
  const views = await mapInSlices(rules, ({ name }) => {
    const rule = control.rollout.ruleNamed(name)
    return rule && ruleView(control, rule)
  })
  return views.filter((view) => view !== undefined)
}

export function ruleView (control: Control, rule: Rule): RuleView {
  const { rollout, metrics } = control
  const isStaged = rule.to === undefined
  const state = isStaged ? rollout.stages.stateOf(rule) : undefined
  const { shadow: { cleanSince, ...shadow }, causes } = evidenceOf(control, rule)
  const counted = metrics.rules.get(rule.name)
  const guard = isStaged ? rollout.dossierOf(rule).guardStatus(rollout.config.rollout.guard, rollout.now()) : 'off'
  return {
    name: rule.name,
    stage: state?.stage ?? null,
    to: rule.to ?? null,
    percent: effectiveShare(control, rule, 'reads'),
    writePercent: effectiveShare(control, rule, 'writes'),
    autopilot: rule.autopilot !== false,
    hold: state?.hold ?? null,
    since: state?.since || null,
    by: state?.by ?? 'config',
    reason: state?.reason ?? '',
    guard,
    ...isStaged ? waitingOf(control, rule, guard, Object.keys(causes)) : waiting(null, false),
    shadow,
    causes: Object.entries(causes).map(([code, { count, routes }]) => {
      const { cause, fix } = (CAUSES as Record<string, Cause>)[code] ?? UNKNOWN_CAUSE
      return { code, cause, fix, count, routes }
    }).sort((a, b) => b.count - a.count),
    fallbacks: counted?.fallbacks ?? 0,
    upstreams: Object.fromEntries([...counted?.upstreams ?? []].map(([name, series]) => [name, trafficOf(series, metrics.now)]))
  }
}

export function ruleDetail (control: Control, rule: Rule): RuleDetail {
  const { now, rules } = control.metrics
  const view = ruleView(control, rule)
  const { causes } = evidenceOf(control, rule)
  const { upstreams = [], copies = new Series() } = rules.get(rule.name) ?? {}
  return {
    ...view,
    causes: view.causes.map((cause) => ({ ...cause, samples: causes[cause.code]!.samples })),
    trends: Object.fromEntries([...upstreams].map(([name, series]) => [name, series.trend(now)])),
    copies: { ...trafficOf(copies, now), trend: copies.trend(now) },
    history: historyView(control, { rule: rule.name })
  }
}

/** Newest first. A rule that has left the config keeps its history. */
export function historyView (control: Control, { rule, limit }: { rule?: string, limit?: number } = {}): Change[] {
  const changes = control.rollout.stages.history().filter((change) => rule === undefined || change.rule === rule)
  if (rule !== undefined && changes.length === 0) findRule(control, rule)
  return changes.slice(0, limit)
}

function evidenceOf ({ rollout }: Control, rule: Rule): Evidence {
  return rule.to === undefined ? rollout.evidenceOf(rule) : NO_EVIDENCE
}

function trafficOf (series: Series, now: number): RuleView['upstreams'][string] {
  const latency = series.recentLatency(now)
  const requests = series.byClass.reduce((total, count) => total + count, 0)
  return { requests, errors: series.errors, p50: latency.percentile(50), p99: latency.percentile(99) }
}

const waiting = (waitingFor: string | null, needsPerson: boolean, approvable = false): Waiting => ({ waitingFor, needsPerson, approvable })

function waitingOf ({ rollout }: Control, rule: Rule, guard: RuleView['guard'], codes: string[]): Waiting {
  const { stage, hold } = rollout.stages.stateOf(rule)
  if (stage !== 'legacy' && rollout.config.upstreams.fastify === undefined) return waiting('upstreams.fastify to be in the config again; until then Express answers', true)
  const plan = rollout.planOf(rule)
  if (plan?.action === 'wait') return waiting(plan.for, plan.person, plan.approvable)
  if (plan?.action === 'move') return waiting('autopilot\'s next step, which is due', false)
  if (hold === 'rolled-back') return waiting('a person to move it, since it was rolled back', true)
  if (stage === 'shadow' && codes.length > 0) return waiting(`a fix for ${abridged(codes, 3)}`, true)
  return waiting(stage === 'canary' && guard === 'waiting' ? 'enough traffic for the guard to judge' : null, false)
}
