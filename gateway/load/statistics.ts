/** A ratio with its 95% confidence interval. */
export interface Ratio { ratio: number, low: number, high: number }

/** Student's t at 97.5%, for 1 to 10 degrees of freedom. */
const T_QUANTILES = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228]

/** Beyond the table, the start of the series in 1/df is right to three figures. */
function tQuantile (freedom: number): number {
  return T_QUANTILES[freedom - 1] ?? 1.96 + 2.372 / freedom + 2.823 / freedom ** 2 + 2.556 / freedom ** 3
}

export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0)
export const mean = (values: number[]): number => sum(values) / values.length

/**
 * How many times `over` is `under`, from two or more rounds. The unit is the round, since requests within one are
 * not independent, and each is paired with its neighbour in time, which cancels what the machine did to both.
 */
export function pairedRatio (over: number[], under: number[]): Ratio {
  const logs = over.map((value, round) => Math.log(value / under[round]!))
  const centre = mean(logs)
  const variance = sum(logs.map((value) => (value - centre) ** 2)) / (logs.length - 1)
  return around(centre, tQuantile(logs.length - 1) * Math.sqrt(variance / logs.length))
}

/** The ratio of two ratios that were measured apart, with the uncertainty of both. */
export function change (now: Ratio, before: Ratio): Ratio {
  return around(Math.log(now.ratio / before.ratio), Math.hypot(Math.log(now.high / now.ratio), Math.log(before.high / before.ratio)))
}

function around (centre: number, margin: number): Ratio {
  return { ratio: Math.exp(centre), low: Math.exp(centre - margin), high: Math.exp(centre + margin) }
}

export function verdictOf ({ low, high }: Ratio): 'faster' | 'slower' | 'no clear difference' {
  if (low > 1) return 'faster'
  return high < 1 ? 'slower' : 'no clear difference'
}

/** AB, BA, AB and so on: over an even number of rounds, a steady drift favours nobody. */
export function orderOfRound<T> (targets: T[], round: number): T[] {
  return round % 2 === 0 ? targets : targets.toReversed()
}
