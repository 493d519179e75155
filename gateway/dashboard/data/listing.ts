import { z } from 'zod'
import type { RuleView } from '../../admin/schemas.js'
import { STAGES } from '../../config/rule.js'
import { CONCERNS, type Row } from './overview.js'

const PAGE_SIZE = 50
export const SORTS = { urgency: 'Most urgent', name: 'Name', traffic: 'Busiest', errors: 'Most errors', match: 'Worst match', latency: 'Slowest', share: 'Furthest along' }

const page = z.coerce.number().int().min(1).catch(1)

/** The overview's query. A value that makes no sense counts as absent. */
export const listingSchema = z.object({
  q: z.string().catch(''),
  show: z.enum(['all', 'attention', ...STAGES]).catch('all'),
  sort: z.enum(Object.keys(SORTS) as Array<keyof typeof SORTS>).catch('urgency'),
  page,
  left: page
})

export type Listing = z.output<typeof listingSchema>

/** From 0 to 1, or null with nothing compared. */
export function matchRate ({ shadow: { matched, accepted, differed } }: RuleView): number | null {
  const compared = matched + accepted + differed
  return compared === 0 ? null : (matched + accepted) / compared
}

const isUnderWay = ({ stage }: RuleView): boolean => stage === 'shadow' || stage === 'canary'

/** Lowest first. Ties keep the config's order, so that rows hold still between updates. */
const RANKS: Record<Exclude<Listing['sort'], 'name'>, (row: Row) => number> = {
  urgency: ({ concern, view }) => concern === undefined ? CONCERNS.length + Number(!isUnderWay(view)) : CONCERNS.indexOf(concern),
  traffic: ({ requests }) => -requests,
  errors: ({ view }) => -Object.values(view.upstreams).reduce((total, { errors }) => total + errors, 0),
  match: ({ view }) => matchRate(view) ?? 2,
  latency: ({ view }) => -Math.max(0, ...Object.values(view.upstreams).map(({ p99 }) => p99 ?? 0)),
  share: ({ view }) => -view.percent
}

export function listed (rows: Row[], { q = '', show, sort }: Pick<Listing, 'show' | 'sort'> & { q?: string }): Row[] {
  const wanted = q.trim().toLowerCase()
  const kept = rows.filter(({ view, concern }) => {
    const isShown = show === 'all' || (show === 'attention' ? concern !== undefined : view.stage === show)
    return isShown && view.name.toLowerCase().includes(wanted)
  })
  if (sort === 'name') return kept.sort((a, b) => a.view.name < b.view.name ? -1 : 1)
  return kept.map((row) => ({ row, rank: RANKS[sort](row) })).sort((a, b) => a.rank - b.rank).map(({ row }) => row)
}

export interface Paged<T> { items: T[], page: number, pages: number, total: number }

export function paged<T> (all: T[], wanted: number, size = PAGE_SIZE): Paged<T> {
  const pages = Math.max(1, Math.ceil(all.length / size))
  const page = Math.min(wanted, pages)
  return { items: all.slice((page - 1) * size, page * size), page, pages, total: all.length }
}
