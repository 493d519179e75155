/** A missing value is a gap in the line. */
export type Values = ReadonlyArray<number | null | undefined>

export const isKnown = (value: number | null | undefined): value is number => Number.isFinite(value)

export function highest (values: Values): number {
  return values.filter(isKnown).reduce((most, value) => Math.max(most, value), 0)
}

/** Round values from zero to at least `most`. */
export function ticksUpTo (most: number): number[] {
  if (!(most > 0)) return [0, 1]
  const magnitude = 10 ** Math.floor(Math.log10(most / 4))
  const step = magnitude * [1, 2, 5, 10].find((factor) => factor * magnitude * 5 >= most)!
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, index) => Number((index * step).toPrecision(12)))
}

export const percentOf = (value: number, whole: number): number => whole > 0 ? Math.round(value / whole * 10_000) / 100 : 0

export const across = (index: number, count: number): number => count === 1 ? 50 : percentOf(index, count - 1)

/** An SVG path in a box of 100 by 100. */
export function pathOf (values: Values, top: number): string {
  return values.map((value, index) => {
    if (!isKnown(value)) return ''
    return `${isKnown(values[index - 1]) ? 'L' : 'M'}${across(index, values.length)} ${(100 - percentOf(value, top)).toFixed(1)}`
  }).join('')
}
