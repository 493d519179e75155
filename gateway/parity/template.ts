import type { Captured } from './capture.js'

/** `{{name}}` or `{{=name}}`. */
export const PLACEHOLDER = /\{\{(=?) *([^{}"\n]{1,200}?) *\}\}/g

/** Undefined leaves the placeholder as text. */
export type Lookup = (name: string) => Captured | undefined

export function percentEncode (text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&')
}

/** `encodeURIComponent`, which does not throw on half a surrogate pair. */
export function encodePart (text: string): string {
  return text.replace(/[^\w.!~*'()-]+/g, percentEncode)
}

/** A link without its origin and fragment. Only what a request line cannot hold is escaped: the rest is sent as it was written. */
export function targetOf (link: string): string {
  const target = link.replace(/^[a-z][a-z\d+.-]*:\/\/[^/?#]*/i, '').replace(/#.*/s, '').replace(/^[/\\]*/, '/')
  return target.replace(/[^\x21-\x7e]+/g, percentEncode)
}

function fill (template: string, lookup: Lookup, escape: (value: Captured, offset: number, typed: boolean) => string): string {
  return template.replace(PLACEHOLDER, (whole, typed: string, name: string, offset: number) => {
    const value = lookup(name)
    return value === undefined ? whole : escape(value, offset, typed !== '')
  })
}

/** `base` is the url that a relative link was found at. */
export function fillUrl (template: string, lookup: Lookup, base: string): string {
  return targetOf(fill(template, lookup, ({ text }, offset) => offset === 0 ? resolveLink(text, base) : encodePart(text)))
}

/** The path and query that a link leads to, on whatever host. */
export function resolveLink (link: string, base: string): string {
  const from = `http://app.invalid${targetOf(base)}`
  if (!URL.canParse(link, from)) return link
  const { pathname, search } = new URL(link, from)
  return pathname + search
}

export function fillHeader (name: string, template: string, lookup: Lookup): string {
  const unsafe = name === 'cookie' ? /[^\x21-\x7e]+|[";,\\%]/g : /[^\t\x20-\x7e\x80-\xff]+/g
  return fill(template, lookup, ({ text }) => text.replace(unsafe, percentEncode))
}

export function fillBody (template: string, contentType: string, lookup: Lookup): string {
  if (/x-www-form-urlencoded/i.test(contentType)) return fill(template, lookup, ({ text }) => encodePart(text))
  if (/^[^;]*xml/i.test(contentType)) return fill(template, lookup, ({ text }) => text.replace(/[<>&"']/g, (char) => `&#${char.charCodeAt(0)};`))
  if (!/^[^;]*json/i.test(contentType)) return fill(template, lookup, ({ text }) => text)

  let inString = false
  let scanned = 0
  return fill(template, lookup, ({ text, json }, offset, typed) => {
    for (; scanned < offset; scanned++) {
      if (template[scanned] === '\\') scanned++
      else if (template[scanned] === '"') inString = !inString
    }
    if (inString) return JSON.stringify(text).slice(1, -1)
    return !typed && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text) ? text : json
  })
}
