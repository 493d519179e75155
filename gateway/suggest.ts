import { distance } from 'fastest-levenshtein'

/** "Did you mean `stage`?" when one of `known` is close to `word`, else the whole list. */
export function suggest (word: string, known: readonly string[]): string {
  const [best] = known
    .map((candidate) => ({ candidate, edits: distance(word.slice(0, 100).toLowerCase(), candidate.toLowerCase()) }))
    .filter(({ candidate, edits }) => edits <= Math.max(2, candidate.length / 3) && edits < candidate.length)
    .sort((a, b) => a.edits - b.edits)
  return best === undefined ? `Use one of: ${known.join(', ')}.` : `Did you mean \`${best.candidate}\`?`
}
