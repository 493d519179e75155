import type { Evidence } from '../rollout/evidence.js'

/** Past this many characters of evidence, further rules are stored with their counts alone. */
const BUDGET = 16 * 2 ** 20

/** One gateway's evidence as the JSON of `[name, evidence]`, so that only what has changed is serialised again. */
export class EvidenceTexts {
  readonly byRule = new Map<string, string>()
  #size = 0

  keep ([name, evidence]: [string, Evidence]): void {
    this.#forget(name)
    let text = JSON.stringify([name, evidence])
    if (this.#size + text.length > BUDGET) {
      const causes = Object.fromEntries(Object.entries(evidence.causes).map(([code, { count }]) => [code, { count, routes: [], samples: [] }]))
      text = JSON.stringify([name, { ...evidence, causes, baselines: {} }])
    }
    this.byRule.set(name, text)
    this.#size += text.length
  }

  /** Returns the names that were dropped. */
  keepOnly (rules: Set<string>): string[] {
    const gone = [...this.byRule.keys()].filter((name) => !rules.has(name))
    for (const name of gone) this.#forget(name)
    return gone
  }

  #forget (name: string): void {
    this.#size -= this.byRule.get(name)?.length ?? 0
    this.byRule.delete(name)
  }
}
