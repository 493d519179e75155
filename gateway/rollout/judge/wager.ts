/** Evidence fades by this much with each Fastify request, so that a trickle of errors never adds up to a rollback. */
const FADE = 0.003

/**
 * A test martingale: the wealth of someone who bets that Fastify is worse, at odds that are fair if it is not.
 * By Ville's inequality it then reaches 1/p with probability at most p, however often it is looked at.
 */
export class Wager {
  /** The mean of the stakes. */
  wealth = 0
  readonly #oddsRatios: readonly number[]
  readonly #stakes: number[]
  #round: number
  /** A CUSUM of the same bets, used only to tell when the present trouble began. */
  #lead = 1

  /** One stake is kept for each guess at how much worse Fastify is. `round` is how many bets could have come before. */
  constructor (oddsRatios: readonly number[], round = 0) {
    this.#oddsRatios = oddsRatios
    this.#stakes = oddsRatios.map(() => 0)
    this.#round = round
  }

  get isAhead (): boolean {
    return this.#lead > 1
  }

  /** Settles a bet on one request, which is bad with probability `chance` if the apps are alike. */
  settle (side: 'legacy' | 'fastify', bad: boolean, chance: number, fastifyRequests: number): void {
    const fresh = ++this.#round < 2 ** 32 ? freshStake(this.#round) : 0
    const kept = Math.max(0.5, 1 - FADE * fastifyRequests)
    let sum = 0
    for (let i = 0; i < this.#stakes.length; i++) {
      const ratio = side === 'fastify' ? this.#oddsRatios[i]! : 1 / this.#oddsRatios[i]!
      const payoff = kept * (bad ? ratio : 1) / (chance * ratio + 1 - chance)
      sum += this.#stakes[i] = (this.#stakes[i]! + fresh) * payoff
      if (i === 1) this.#lead = Math.max(1, this.#lead * payoff)
    }
    this.wealth = sum / this.#stakes.length
  }
}

/** New money for every round, one unit in all, so that a port which was good for a week is caught when it breaks. */
function freshStake (round: number): number {
  const doubling = 31 - Math.clz32(round)
  return 1 / ((doubling + 1) * (doubling + 2) * (1 << doubling >>> 0))
}
