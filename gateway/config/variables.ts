/** `${NAME}`, `${NAME:-default}`, or the escape `$${`. */
const REFERENCE = /\$\$\{|\$\{([A-Za-z_]\w*)(?::-([^}\n]*))?\}/g
const MASK = /\uE000([\uE100-\uE4FF])([\uE100-\uE4FF])\uE001*/g

export interface Masked {
  text: string
  /** Puts the values into one parsed string. `unset` hears of variables that have none. */
  fill: (value: string, unset: (name: string) => void) => string
}

/**
 * Hides references behind private-use characters of the same length. So `{ port: ${PORT} }` parses as YAML, places
 * in errors stay right, and a variable's value, put in after parsing, can never be read as YAML.
 */
export function maskVariables (source: string, env: NodeJS.ProcessEnv): Masked {
  const references: Array<[name: string | undefined, fallback: string | undefined]> = []
  const text = source.replace(REFERENCE, (whole, name?: string, fallback?: string) => {
    const index = references.push([name, fallback]) - 1
    return String.fromCharCode(0xe000, 0xe100 + (index >> 10), 0xe100 + (index & 1023)).padEnd(whole.length, '\uE001')
  })
  const fill: Masked['fill'] = (value, unset) => value.replace(MASK, (whole, high: string, low: string) => {
    const reference = references[((high.charCodeAt(0) - 0xe100) << 10) + low.charCodeAt(0) - 0xe100]
    if (reference === undefined) return whole
    const [name, fallback] = reference
    if (name === undefined) return '${'
    const given = Object.hasOwn(env, name) ? env[name] : undefined
    if (given === undefined && fallback === undefined) unset(name)
    return given || (fallback ?? '')
  })
  return { text, fill }
}
