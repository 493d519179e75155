const STEP = /\??\.([^.[\]?\s]+)|(?:\?\.)?\[\s*(?:(-?\d+)|'([^']*)'|"([^"]*)")\s*\]/gy

/** The keys of `.user.tokens[0]['a b']`, or undefined when the text is anything more. */
export function keysOf (text: string): Array<string | number> | undefined {
  const steps = [...text.matchAll(STEP)]
  if (steps.map(([whole]) => whole).join('') !== text) return undefined
  return steps.map(([, key, index, single, double]) => key ?? single ?? double ?? Number(index))
}
