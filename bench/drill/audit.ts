export const UNANSWERED = 'no answer'

export interface Result { id: number, kind: 'read' | 'write', failure: string | undefined, ms: number }

export interface Observed {
  results: Result[]
  /** Both apps' journals together. */
  journal: number[]
  /** The kinds of request that the fault may cost. */
  mayFail: Array<Result['kind']>
  /** The number of the last request sent before the fault was over. */
  healedAt: number
}

export interface Audit {
  read: { sent: number, failed: number }
  write: { sent: number, failed: number }
  twice: number
  lost: number
  slowestMs: number
  /** How often each status or error was met. */
  failures: Record<string, number>
  /** The promises that did not hold. */
  broken: string[]
}

/** Holds what the clients were told against what the apps did. */
export function audit ({ results, journal, mayFail, healedAt }: Observed): Audit {
  const runs = countOf(journal)
  const failed = results.filter(({ failure }) => failure !== undefined)
  const twice = [...runs].filter(([, count]) => count > 1).map(([id]) => id)
  const lost = idsOf(results.filter(({ id, kind, failure }) => kind === 'write' && failure === undefined && !runs.has(id)))
  const offences = {
    'writes ran twice': twice,
    'writes were acknowledged and lost': lost,
    'requests failed that must not': idsOf(failed.filter(({ kind }) => !mayFail.includes(kind))),
    'requests were left hanging': idsOf(failed.filter(({ failure }) => failure === UNANSWERED)),
    'requests failed after the fault was over': idsOf(failed.filter(({ id }) => id > healedAt))
  }
  const tally = (wanted: Result['kind']): Audit['read'] => ({
    sent: results.filter(({ kind }) => kind === wanted).length,
    failed: failed.filter(({ kind }) => kind === wanted).length
  })
  return {
    read: tally('read'),
    write: tally('write'),
    twice: twice.length,
    lost: lost.length,
    slowestMs: Math.round(results.reduce((slowest, { ms }) => Math.max(slowest, ms), 0)),
    failures: Object.fromEntries(countOf(failed.map(({ failure }) => failure))),
    broken: Object.entries(offences).filter(([, ids]) => ids.length > 0).map(([what, ids]) => `${what}: ${ids.length}, such as number ${ids[0]}`)
  }
}

const idsOf = (results: Result[]): number[] => results.map(({ id }) => id)

function countOf<T> (items: T[]): Map<T, number> {
  const counts = new Map<T, number>()
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1)
  return counts
}
