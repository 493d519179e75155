const UNITS = [['d', 86_400_000], ['h', 3_600_000], ['min', 60_000]] as const

/** A rough length of time, such as `40 s` or `3 h`. */
export function timeSpan (ms: number): string {
  const [unit, size] = UNITS.find(([, length]) => ms >= 2 * length) ?? ['s', 1000]
  return `${unit === 's' ? Math.ceil(ms / size) : Math.round(ms / size)} ${unit}`
}
