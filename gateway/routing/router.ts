import type { Config, Rule, Stage } from '../config/schema.js'
import { clientKey, placeOf } from './canary.js'
import { forcedSide } from './force.js'
import { laneOf } from './lanes.js'
import { type Position, shareOf } from './position.js'
import type { RequestFacts } from './request.js'
import { RuleTable } from './table.js'
import { splitTarget } from './target.js'

export type { Position }

export interface Decision {
  upstream: string
  rule: Rule | undefined
  why: 'none' | 'ambiguous' | 'to' | 'forced' | Stage
  /** The target to send on: the client's own, less a stripped prefix. */
  target: string
  strippedPrefix: string | undefined
  /** Whether Express may answer when Fastify cannot be reached. */
  fallback: boolean
}

export class Router {
  readonly #config: Config
  readonly #table: RuleTable
  readonly #positionOf: (rule: Rule) => Position

  /** `positionOf` lets a stage that was set at run time stand in for the one in the file. */
  constructor (config: Config, positionOf: (rule: Rule) => Position = (rule) => rule) {
    this.#config = config
    this.#table = new RuleTable(config.routes)
    this.#positionOf = positionOf
  }

  decide (request: RequestFacts): Decision {
    const match = this.#table.match(request)
    if (match === 'ambiguous') return decision(request, 'legacy', undefined, 'ambiguous')
    const rule = match === 'none' ? undefined : match.rule

    if (match !== 'none' && match.rule.to !== undefined) {
      const direct = decision(request, match.rule.to, rule, 'to')
      if (!match.rule.stripPrefix) return direct
      const { prefix, rest } = splitTarget(request.target, match.depth)
      return { ...direct, target: rest, strippedPrefix: prefix }
    }

    const forced = forcedSide(request, this.#config.debug.forceSecret)
    if (forced !== undefined && forced in this.#config.upstreams) return decision(request, forced, rule, 'forced')
    if (rule === undefined) return decision(request, 'legacy', undefined, 'none')

    // A stage set at run time can outlive the upstream that it needs.
    if (this.#config.upstreams.fastify === undefined) return decision(request, 'legacy', rule, 'legacy')

    const position = this.#positionOf(rule)
    const share = shareOf(position, position.writePercent === undefined ? 'reads' : laneOf(rule, request))
    const moved = share === 100 || (share > 0 && placeOf(clientKey(request, this.#config.sticky).value) < share)
    return decision(request, moved ? 'fastify' : 'legacy', rule, position.stage ?? 'legacy', moved && rule.fallback)
  }
}

function decision (request: RequestFacts, upstream: string, rule: Rule | undefined, why: Decision['why'], fallback = false): Decision {
  return { upstream, rule, why, target: request.target, strippedPrefix: undefined, fallback }
}
