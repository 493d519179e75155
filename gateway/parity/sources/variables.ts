import type { Step } from '../case.js'
import { fillBody, fillHeader, fillUrl, type Lookup } from '../template.js'

/** Values from `--var` and from Postman environments. */
export type Variables = ReadonlyMap<string, string>

export function unresolved (name: string): string {
  return `the variable {{${name}}} has no value. Pass --var ${name}=VALUE.`
}

/** Fills in the values that are known before the run, each escaped for where it stands. */
export function substitute (step: Step, valueOf: (name: string) => string | undefined): Step {
  const lookup: Lookup = (name) => {
    const text = valueOf(name)
    return text === undefined ? undefined : { text, json: JSON.stringify(text) }
  }
  const url = fillUrl(step.url, lookup, '/')
  return {
    ...step,
    url: step.url.startsWith('{{') && url.startsWith('/{{') ? url.slice(1) : url,
    headers: Object.fromEntries(Object.entries(step.headers).map(([name, value]) => [name, fillHeader(name, value, lookup)])),
    ...typeof step.body === 'string' && { body: fillBody(step.body, step.headers['content-type'] ?? '', lookup) }
  }
}
