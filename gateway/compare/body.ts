import { createHash } from 'node:crypto'
import type { Answer } from './answer.js'
import type { Place } from './difference.js'
import { isObject, type Json, type JsonObject, type JsonPath, member, pathText, typeOf, writeJson } from './json.js'
import type { Tally } from './values.js'

const WHOLE: Place = { part: 'body', where: 'body', name: '' }
const MAX_LINES_REPORTED = 5
/** Items of a list whose length varies are all held against this many of Express's. */
const MAX_MODELS = 20

export function compareBodies (answers: Answer[], candidate: Answer, tally: Tally): void {
  if (answers.some(({ body }) => body.equals(candidate.body))) return
  const { content } = candidate
  const samples = answers.filter((answer) => answer.content.kind === content.kind)
  if (samples.length === 0) {
    if (content.kind === 'binary' || content.text !== answers[0]!.content.text) tally.add(WHOLE, 'type', summary(answers[0]!), summary(candidate))
  } else if (content.kind === 'json') {
    compareJson(samples.map((sample) => (sample.content as typeof content).value), content.value, [], tally)
  } else if (content.kind === 'text') {
    compareText(samples.map((sample) => sample.content.text), content.text, tally)
  } else if (samples.every(({ body }) => body.equals(samples[0]!.body)) || !sharesSignature(samples, candidate)) {
    tally.add(WHOLE, 'value', summary(samples[0]!), summary(candidate))
  }
}

/** Bytes that vary must still start as Express's all do: a PNG stays a PNG. */
function sharesSignature (samples: Answer[], candidate: Answer): boolean {
  const signature = ({ body }: Answer): string => body.toString('hex', 0, 4)
  return new Set(samples.map(signature)).size > 1 || signature(samples[0]!) === signature(candidate)
}

function summary ({ content, body }: Answer): Json {
  if (content.kind === 'binary') return `${body.length} bytes, SHA-256 ${createHash('sha256').update(body).digest('hex').slice(0, 16)}`
  return content.kind === 'json' ? content.value : content.text
}

function compareText (texts: string[], text: string, tally: Tally): void {
  const samples = texts.map((sample) => sample.split('\n'))
  const lines = text.split('\n')
  const first = samples[0]!
  const at = (index: number): Place => ({ part: 'body', where: `body line ${index + 1}`, name: '' })

  if (samples.some(({ length }) => length !== first.length)) {
    // Lines cannot be paired, but those that Express always sends must be there.
    const sets = samples.map((sample) => new Set(sample))
    const given = new Set(lines)
    const lost = first.findIndex((line) => !given.has(line) && sets.every((set) => set.has(line)))
    if (lost !== -1) tally.add(at(lost), 'missing', first[lost], undefined)
    return
  }
  // After a lost or added line, every later one would differ too.
  let room = lines.length === first.length ? MAX_LINES_REPORTED : 1
  for (let index = 0; index < Math.max(lines.length, first.length) && room > 0; index++) {
    const line = lines[index]
    const kind = line === undefined ? 'missing' : index >= first.length ? 'extra' : tally.mismatch(at(index), samples.map((sample) => sample[index]!), line)
    if (kind === undefined) continue
    tally.add(at(index), kind, first[index], line)
    room--
  }
}

function placeOf (path: JsonPath): Place {
  return { part: 'body', where: `body ${pathText(path)}`, name: path.findLast((step) => typeof step === 'string') ?? '' }
}

function compareJson (values: Json[], candidate: Json, path: JsonPath, tally: Tally): void {
  if (tally.full || values.includes(candidate)) return
  const samples = values.filter((value) => typeOf(value) === typeOf(candidate))
  if (samples.length === 0) tally.add(placeOf(path), 'type', values[0], candidate)
  else if (Array.isArray(candidate)) compareLists(samples as Json[][], candidate, path, tally)
  else if (isObject(candidate)) compareObjects(samples as JsonObject[], candidate, path, tally)
  else tally.scalar(placeOf(path), samples, candidate)
}

function compareObjects (samples: JsonObject[], candidate: JsonObject, path: JsonPath, tally: Tally): void {
  const keys = new Set(samples.flatMap((sample) => Object.keys(sample)))
  const keysAreNoise = samples.length > 1 && keys.size === samples.reduce((count, sample) => count + Object.keys(sample).length, 0) && keys.size > 0
  for (const key of new Set([...keys, ...keysAreNoise ? [] : Object.keys(candidate)])) {
    const theirs = member(candidate, key)
    const ours = samples.map((sample) => member(sample, key))
    if (theirs !== undefined && ours.includes(theirs)) continue
    if (keys.has('id') && isObject(theirs)) tally.references.add(placeOf([...path, key, 'id']).where)
    const present = tally.presence(placeOf([...path, key]), ours, theirs, (value) => value)
    if (present !== undefined) compareJson(present, theirs!, [...path, key], tally)
  }
}

function compareLists (samples: Json[][], candidate: Json[], path: JsonPath, tally: Tally): void {
  const first = samples[0]!
  if (samples.some(({ length }) => length !== first.length)) {
    const models = samples.flat().slice(0, MAX_MODELS)
    // A list that grows between requests is data that changed; a single model would pass for stable.
    if (new Set(models.map((model) => writeJson(model))).size < 2) return
    const known = new Set(samples.flat().map((item) => writeJson(item, true)))
    return candidate.forEach((item, index) => known.has(writeJson(item, true)) || compareJson(models, item, [...path, index], tally))
  }
  if (candidate.length !== first.length) return tally.add(placeOf(path), 'length', `${first.length} items`, `${candidate.length} items`)

  const written = [...samples, candidate].map((list) => list.map((item) => writeJson(item, true)))
  const orders = written.map((items) => items.join())
  if (orders.indexOf(orders.at(-1)!) < samples.length) return
  const contents = written.map((items) => items.toSorted().join())
  const isShuffled = orders.some((order, at) => at < samples.length && order !== orders[0]) && new Set(contents.slice(0, -1)).size === 1
  if (contents.at(-1) === contents[0]) {
    if (!isShuffled) tally.add(placeOf(path), 'order', first, candidate)
  } else if (isShuffled) {
    tally.add(placeOf(path), 'value', first, candidate)
  } else {
    candidate.forEach((item, index) => compareJson(samples.map((sample) => sample[index]!), item, [...path, index], tally))
  }
}
