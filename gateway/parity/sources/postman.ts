import { CrossfadeError } from '../../errors.js'
import { isObject, type Json, objectOf, textOf } from '../../openapi/data.js'
import type { Capture, Source, Step } from '../case.js'
import { PLACEHOLDER } from '../template.js'
import { credentialsOf, type Fill, headerPairs, linkOf, payloadOf } from './postman-request.js'
import { type Assignment, assignmentsOf } from './postman-scripts.js'
import { enabled, expand, variablesOf } from './postman-variables.js'
import { bodyOf, flowsOfSequence, headersOf, TOKEN, urlOf } from './request.js'
import { unresolved, type Variables } from './variables.js'

const MAX_DEPTH = 100

/** The state of a run so far, as far as reading can tell it. */
interface Run {
  file: string
  /** From --var and environments. */
  given: Variables
  /** What scripts have set to a literal. */
  literals: Map<string, string>
  captured: Set<string>
  notes: Set<string>
}

export function sourceFromPostman (collection: Json, file: string, given: Variables): Source {
  const run: Run = { file, given, literals: new Map(), captured: new Set(), notes: new Set() }
  const steps = [...chainsOf([collection], file)].map((chain) => stepOf(chain, run))
  return { flows: flowsOfSequence(steps), notes: [...run.notes] }
}

/** Each request, after the collection and the folders that it inherits from. */
function * chainsOf (chain: Json[], file: string): Generator<Json[]> {
  if (chain.length > MAX_DEPTH) throw new CrossfadeError('CROSSFADE_FILE', `${file}: folders are nested more than ${MAX_DEPTH} levels deep.`, 'Flatten them.')
  const { request, item } = chain.at(-1)!
  if (request !== undefined) yield chain
  for (const child of enabled(item)) yield * chainsOf([...chain, child], file)
}

function assignments (item: Json, listen: string): Assignment[] {
  return enabled(item.event).filter((event) => event.listen === listen).flatMap(({ script }) => assignmentsOf([objectOf(script).exec ?? []].flat().join('\n')))
}

function stepOf (chain: Json[], run: Run): Step {
  const item = chain.at(-1)!
  const request = isObject(item.request) ? item.request : { url: item.request }
  const own = new Map(chain.flatMap(({ variable }) => variablesOf(variable)))
  const valueOf = (name: string): string | undefined => run.given.get(name) ?? run.literals.get(name) ?? own.get(name)
  const fill: Fill = (value) => expand(textOf(value), (name) => run.captured.has(name) ? undefined : valueOf(name))
  const setLiterals = (listen: string): void => {
    for (const { name, literal } of chain.flatMap((level) => assignments(level, listen))) if (literal !== undefined) run.literals.set(name, fill(literal))
  }
  setLiterals('prerequest')

  const auth = [...chain, request].map((level) => level.auth).filter(isObject).findLast(({ type }) => type !== 'inherit')
  const { header, query, unsupported, unfilled = '' } = credentialsOf(auth ?? {}, fill)
  if (unsupported !== undefined) run.notes.add(`${run.file}: ${unsupported} auth is not applied. Pass credentials with --header.`)
  const method = textOf(request.method).trim().toUpperCase() || 'GET'
  const sendsBody = !/^(GET|HEAD)$/.test(method) || objectOf(item.protocolProfileBehavior).disableBodyPruning === true
  const payload = sendsBody ? payloadOf(objectOf(request.body), fill) : {}
  const link = withoutOrigin(fill(linkOf(request.url)), run)
  const step: Step = {
    method,
    url: urlOf(query === undefined ? link : `${link}${link.includes('?') ? '&' : '?'}${query}`),
    headers: { ...headersOf(headerPairs(request.header, fill), payload), ...headersOf(header === undefined ? [] : [header]) },
    ...bodyOf(payload),
    source: `${run.file} (${chain.slice(1).map(({ name }) => textOf(name)).join(' / ')})`
  }

  const namesIn = (...texts: string[]): string[] => texts.flatMap((text) => [...text.matchAll(PLACEHOLDER)].map((match) => match[2]!))
  const unknown = namesIn(step.url, ...Object.values(step.headers), textOf(step.body)).find((name) => !run.captured.has(name)) ?? namesIn(unfilled)[0]
  if (unknown !== undefined) step.skip ??= unresolved(unknown)
  if (linkOf(request.url) === '' || !TOKEN.test(method)) step.skip = 'the request has no url, or no valid method.'

  // A folder's script runs after every request in it, and few of them have the value.
  const captures = chain.flatMap((level) => assignments(level, 'test').flatMap(({ name, place }): Capture[] => place === undefined
    ? []
    : [{ name, ...place, ...valueOf(name) !== undefined && { recorded: expand(valueOf(name)!, valueOf) }, ...level !== item && { optional: true } }]))
  setLiterals('test')
  for (const { name } of captures) run.captured.add(name)
  return captures.length > 0 ? { ...step, captures } : step
}

/** Postman needs no scheme, so all before the first slash is the host, unless it is a captured link. */
function withoutOrigin (link: string, run: Run): string {
  const base = /^\{\{([^{}]+)\}\}(?![:.])/.exec(link)?.[1]
  if (base !== undefined && run.captured.has(base)) return link
  if (base !== undefined) run.notes.add(`${run.file}: {{${base}}} has no value and is taken to be only a host. If it holds a path too, pass it, as in --var ${base}=/api.`)
  const rest = base === undefined ? link.replace(/^([^/?]*:\/\/)?[^/?]*/, '') : link.slice(base.length + 4)
  return rest.startsWith('/') ? rest : `/${rest}`
}
