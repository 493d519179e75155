import { unescape } from 'node:querystring'
import type { Answer } from '../capture.js'
import type { Step } from '../case.js'
import { noun, type Offer, offersOf, ownerOf } from './offers.js'

/** A placeholder for a value of a request, or undefined to leave it. `resource` is what the value would be the id of. */
type Replace = (value: string, resource?: string) => string | undefined

const JSON_TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|-?\d[\d.eE+-]*/g

/** Finds the values that a recording's requests took from earlier responses, and makes captures of them. */
export function linkSteps (exchanges: Array<{ step: Step, answer: Answer }>): Step[] {
  const offered = new Map<string, { offer: Offer, step: Step, name?: string }>()
  // What the client sent before any response held it is the client's own, however often it is echoed.
  const sent = new Set<string>()
  const uses = new Map<string, number>()

  const replace: Replace = (value, resource) => {
    const found = offered.get(`${resource} ${value}`) ?? offered.get(`* ${value}`)
    if (found === undefined) {
      sent.add(value)
      return undefined
    }
    if (found.name === undefined) {
      const stem = found.offer.label.replace(/[^\w-]/g, '_').slice(0, 50) || 'value'
      uses.set(stem, (uses.get(stem) ?? 0) + 1)
      found.name = uses.get(stem) === 1 ? stem : `${stem}.${uses.get(stem)}`
      found.step.captures = [...found.step.captures ?? [], { name: found.name, ...found.offer.place, recorded: value }]
    }
    return `{{${found.name}}}`
  }

  return exchanges.map(({ step: recorded, answer }) => {
    const step = rewrite(recorded, replace)
    for (const offer of offersOf(recorded, answer)) {
      const key = `${offer.resource ?? '*'} ${offer.value}`
      if (!offered.has(key) && (offer.resource !== undefined || !sent.has(offer.value))) offered.set(key, { offer, step })
    }
    return step
  })
}

function rewrite (step: Step, replace: Replace): Step {
  const [path = '', query] = step.url.split(/\?(.*)/s)
  const segments = path.split('/')
  const home = noun(segments.findLast((segment) => /^\D+$/.test(segment)) ?? '')
  const field = (name: string, value: string): string | undefined => replace(value, /^(_?id|slug)$/i.test(name) ? home : ownerOf(name))
  const form = (text: string): string => text.replace(/(?<=^|&)([^&=]*)=([^&]+)/g, (_whole, name: string, value: string) =>
    `${name}=${field(name, unescape(value.replaceAll('+', ' '))) ?? value}`)

  const linkedPath = segments.map((segment, index) => replace(unescape(segment), noun(segments[index - 1] ?? '')) ?? segment).join('/')
  const headers = Object.entries(step.headers).map(([name, value]) =>
    // The cookie jar looks after cookies.
    [name, name === 'cookie' ? value : field(name.replace(/^x-/, ''), value) ?? value.replace(/\S+/g, (word) => replace(word) ?? word)])
  const linked = { ...step, url: query === undefined ? linkedPath : `${linkedPath}?${form(query)}`, headers: Object.fromEntries(headers) }

  const type = step.headers['content-type'] ?? ''
  if (typeof step.body !== 'string') return linked
  if (/^[^;]*json/i.test(type)) return { ...linked, body: rewriteJson(step.body, field) }
  if (/urlencoded/i.test(type)) return { ...linked, body: form(step.body) }
  return { ...linked, body: step.body.replace(/[\w.~+/-]{8,}=*/g, (word) => replace(word) ?? word) }
}

/** Works on the text, so that all else is sent exactly as it was recorded. */
function rewriteJson (text: string, field: (name: string, value: string) => string | undefined): string {
  let key = ''
  return text.replace(JSON_TOKEN, (token, quoted?: string, colon?: string) => {
    if (quoted === undefined) return field(key, token) ?? token
    const value = quoted.slice(1, -1).replaceAll('\\/', '/')
    if (colon !== undefined) key = value
    const placeholder = colon === undefined ? field(key, value) : undefined
    return placeholder === undefined ? token : `"${placeholder}"`
  })
}
