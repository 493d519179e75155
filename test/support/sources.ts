import { join } from 'node:path'
import { FlowState } from '../../gateway/parity/flow-state.js'
import { readSources } from '../../gateway/parity/sources/index.js'
import { folderWith } from './files.js'

/** Reads files with these contents as sources. */
export async function sourceOf (t, files, variables = {}) {
  const dir = folderWith(t, files)
  const source = await readSources(Object.keys(files).map((name) => join(dir, name)), { variables })
  return { ...source, steps: source.flows.flatMap(({ steps }) => steps) }
}

export function answer (body = '', headers = {}) {
  return { status: 200, headers, body: Buffer.from(typeof body === 'string' ? body : JSON.stringify(body)) }
}

/** The requests of a flow for an app that gives these answers. A step without an answer is not sent. */
export function replay (flow, answers = []) {
  const state = new FlowState(flow)
  return flow.steps.map((step, index) => {
    const request = state.render(step)
    if (answers[index] !== undefined) state.learn(step, answers[index])
    return request.body === undefined ? request : { ...request, body: request.body.toString() }
  })
}
