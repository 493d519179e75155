import { timeSpan } from '../../text/time.js'

export const NONE = '–'

const integers = new Intl.NumberFormat('en')

export const count = (value: number): string => integers.format(value)

export const millis = (ms: number | null | undefined): string => ms == null ? NONE : ms >= 1000 ? `${(ms / 1000).toFixed(1)} s` : `${Number(ms.toFixed(ms < 10 ? 1 : 0))} ms`

/** Never rounds up to all or down to none. */
export function percent (ratio: number | null): string {
  if (ratio === null || Number.isNaN(ratio)) return NONE
  const value = ratio * 100
  if (value > 0 && value < 0.1) return '<0.1%'
  return `${value > 99 || value < 1 ? Math.floor(value * 10) / 10 : Math.round(value)}%`
}

export const ago = (at: number, now: number): string => now - at < 2000 ? 'just now' : `${timeSpan(now - at)} ago`

export const ruleLink = (name: string): string => `rule?${new URLSearchParams({ name })}`

export const appName = (upstream: string): string => upstream === 'legacy' ? 'Express' : upstream === 'fastify' ? 'Fastify' : upstream
