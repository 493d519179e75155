import type { Place } from '../case.js'
import { keysOf } from './json-path.js'

/** A variable that a script sets: to a place in the response, to a literal, or (with neither) to something only running it would tell. */
export interface Assignment { name: string, place?: Place, literal?: string }

const SET = /\b(?:pm\.\w+\.set|postman\.set(?:Environment|Global)Variable)\(\s*(['"`])([^'"`\n]{1,200})\1\s*,\s*((?:[^()\n;]|\((?:[^()\n]|\([^()\n]*\))*\)){1,500})\s*\)/
const DECLARATION = /(?:\b(?:var|let|const)\s+|^[ \t]*)([\w$]{1,100}|\{[^{}]{1,500}\})\s*=(?![=>])\s*([^;\n]{1,500})/
const BODY = /^(?:pm\.response\.json\(\)|JSON\.parse\(\s*(?:responseBody|pm\.response\.text\(\))\s*\))/
const HEADER = /^(?:pm\.response\.headers\.get|postman\.getResponseHeader)\(\s*['"`]([^'"`]+)['"`]\s*\)(\.split\(['"`]\/['"`]\)\.pop\(\))?$/
const COOKIE = /^(?:pm\.(?:response\.)?cookies\.get|postman\.getResponseCookie)\(\s*['"`]([^'"`]+)['"`]\s*\)(?:\.value)?$/

/** Reads a script as text. It is never run. */
export function assignmentsOf (script: string): Assignment[] {
  const text = script.replace(/^[ \t]*\/\*[^]*?\*\/|(?<=^|[\s;])\/\/.*/gm, '')
  const declared = [...text.matchAll(new RegExp(DECLARATION, 'gm'))]
  return [...text.matchAll(new RegExp(SET, 'g'))].map(({ 2: name = '', 3: expression = '', index }) => {
    const known = new Map<string, Place | undefined>()
    for (const [, target = '', value = ''] of declared.filter((match) => match.index < index)) {
      if (!target.startsWith('{')) known.set(target, placeOf(value, known))
      for (const [, key = '', alias = key] of target.startsWith('{') ? target.matchAll(/([\w$]+)(?:\s*:\s*([\w$]+))?/g) : []) known.set(alias, placeOf(`${value.trim()}.${key}`, known))
    }
    const [, , quoted, bare] = /^(?:(['"`])([^'"`\\$]*)\1|(-?[\d.]+|true|false))$/.exec(expression.trim()) ?? []
    const literal = quoted ?? bare
    if (literal !== undefined) return { name, literal }
    // The last key of an untraced `a.b.token` is the best guess at where the value is.
    const key = /^(?!pm\.)[\w$.?[\]]+\.([\w$]+)$/.exec(expression.trim())?.[1]
    return { name, place: placeOf(expression, known) ?? (key === undefined || key === 'length' ? undefined : { from: 'key', key }) }
  })
}

function placeOf (given: string, known: ReadonlyMap<string, Place | undefined>): Place | undefined {
  const expression = given.replace(/(\|\||\?\?).*/, '').trim().replace(/\.toString\(\)$/, '').replace(/^(?:String|Number|JSON\.stringify)\((.*)\)$/, '$1')
  const [, header, lastSegment] = HEADER.exec(expression) ?? []
  if (header !== undefined) return lastSegment === undefined ? { from: 'header', header: header.toLowerCase() } : { from: 'pattern', header, pattern: '([^/]*)$' }
  const cookie = COOKIE.exec(expression)?.[1]
  if (cookie !== undefined) return { from: 'cookie', cookie }

  const body = BODY.exec(expression)?.[0]
  const head = body ?? /^[\w$]*/.exec(expression)![0]
  const base: Place | undefined = body === undefined ? known.get(head) : { from: 'json', path: [] }
  const keys = keysOf(expression.slice(head.length))
  if (keys?.length === 0) return base
  return base?.from === 'json' && keys !== undefined ? { from: 'json', path: [...base.path, ...keys] } : undefined
}
