import { readAccessLog } from '../../traffic/access-log.js'
import { routeShape } from '../../traffic/shape.js'
import type { Source, Step } from '../case.js'
import { targetOf } from '../template.js'
import { counted, isRead } from './request.js'

const MAX_ROUTES = 2000
const MAX_NAMES = 100
const MAX_URL = 4096
const PLAIN_SAMPLES = 3
const MAX_SAMPLES = 8

type Tree = Map<string, Tree>
interface Sample { step: Step, variant: string }

/** A slice keeps its whole parent in memory, and a copy does not. */
function copy (text: string): string {
  return Buffer.from(text).toString()
}

/** A shape in which a folder's names past the first hundred count as ids, so that slugs cannot crowd out other routes. */
function fold (shape: string, root: Tree, grow: boolean): string {
  let tree: Tree | undefined = root
  return shape.split('/', 20).map((segment, depth) => {
    const name = tree === undefined || tree.has(segment) || tree.size < MAX_NAMES * (depth < 3 ? 2 : 1) ? segment : ':id'
    if (grow && tree?.has(name) === false) tree.set(copy(name), new Map())
    tree = tree?.get(name)
    return name
  }).join('/')
}

/** A few requests of each route, and a few more where the status or the query's names are new. */
export async function sourceFromLog (file: string): Promise<Source> {
  const routes = new Map<string, Sample[]>()
  const tree: Tree = new Map()
  const count = { read: 0, unreadable: 0, firstUnreadable: 0, beyond: 0 }

  for await (const { line, entry } of readAccessLog(file)) {
    if (entry === undefined) {
      count.unreadable++
      count.firstUnreadable ||= line
      continue
    }
    count.read++
    const { method, url, status } = entry
    const hasRoom = routes.size < MAX_ROUTES && url.length <= MAX_URL
    const route = `${method} ${fold(routeShape(url), tree, hasRoom)}`
    if (hasRoom && !routes.has(route)) routes.set(copy(route), [])
    const samples = routes.get(route)
    if (samples === undefined || url.length > MAX_URL) count.beyond++
    else if (samples.length < (isRead(method) ? MAX_SAMPLES : 1)) {
      const variant = `${status} ${url.replace(/^[^?]*|=[^&]*/g, '')}`
      if (samples.length >= PLAIN_SAMPLES && samples.some((sample) => sample.variant === variant)) continue
      const target = targetOf(url)
      if (!samples.some(({ step }) => step.url === target)) samples.push({ step: stepOf(copy(method), copy(target), `${file}:${line}`), variant: copy(variant) })
    }
  }

  const flows = [...routes.values()].flat().map(({ step }) => ({ steps: [step] }))
  const notes = [`${file}: sampled ${flows.length} of ${counted(count.read, 'request')}, over ${counted(routes.size, 'route')}.`]
  if (count.unreadable > 0) notes.push(`${file}: ${counted(count.unreadable, 'line')} could not be read; the first is line ${count.firstUnreadable}.`)
  if (count.beyond > 0) notes.push(`${file}: left out ${counted(count.beyond, 'request')} past the limits of ${MAX_ROUTES} routes and ${MAX_URL} characters in a url.`)
  return { flows, notes }
}

function stepOf (method: string, url: string, source: string): Step {
  return { method, url, headers: {}, source, ...!isRead(method) && { skip: 'an access log does not record the body of a write. Put the request in a case file.' } }
}
