import { visit } from 'yaml'
import type { z } from 'zod'
import { toJson, writeJson } from '../../compare/json.js'
import { CrossfadeError } from '../../errors.js'
import type { KeyPath, ParsedDocument } from '../../files/document.js'
import { explainIssue, keyText, listProblems, type Problem, problemsOf } from '../../files/problems.js'
import { isContainer } from '../capture.js'
import type { Flow, Step } from '../case.js'
import { PLACEHOLDER } from '../template.js'
import { fileSchema, flowSchema, lineSchema, type StepFields, stepSchema } from './case-schema.js'
import { bodyOf, FORM, formText, headersOf, type Payload, urlOf } from './request.js'
import { substitute, unresolved, type Variables } from './variables.js'

interface Origin { sourceOf: (path: KeyPath) => string, locate: (path: KeyPath) => string, variables: Variables }

/** Cases that were passed to the library. `label` stands where a file's name would. */
export function flowsFromCases (value: unknown, label: string): Flow[] {
  return flowsOf(value, { sourceOf: (path) => `${label}${keyText(path).replace(/^cases/, '')}`, locate: () => label, variables: new Map() })
}

export function flowsFromCaseFile ({ document, locate, toValue }: ParsedDocument, variables: Variables): Flow[] {
  visit(document, {
    Scalar (_key, node) {
      if (typeof node.value === 'number' && !Number.isSafeInteger(node.value) && /^-?\d+$/.test(node.source ?? '')) node.value = BigInt(node.source!)
    }
  })
  return flowsOf(toValue(), { sourceOf: (path) => locate(path).replace(/:\d+$/, ''), locate, variables })
}

function flowsOf (value: unknown, { sourceOf, locate, variables }: Origin): Flow[] {
  const problems: Problem[] = []
  function check<T> (schema: z.ZodType<T>, input: unknown, path: KeyPath): T | undefined {
    const { data, error } = schema.safeParse(input, { error: explainIssue, reportInput: true })
    problems.push(...problemsOf(error?.issues ?? [], path))
    return data
  }
  function stepsAt (input: unknown, path: KeyPath, flowName?: string): Step[] {
    const fields = check<StepFields>(typeof input === 'string' ? lineSchema : stepSchema, input, path)
    if (fields === undefined) return []
    const name = [flowName, fields.name].filter(Boolean).join(': ')
    try {
      return [stepOf(fields, name === '' ? sourceOf(path) : `${sourceOf(path)} (${name})`)]
    } catch {
      problems.push({ path, message: 'has a body that cannot be written as JSON. Check that it does not contain itself.' })
      return []
    }
  }

  const root = Array.isArray(value) ? [] : ['cases']
  const isOneFlow = isContainer(value) && 'steps' in value && !('cases' in value)
  const entries = isOneFlow ? [value] : check(fileSchema, Array.isArray(value) ? { cases: value } : value, [])?.cases ?? []
  const flows = entries.map((entry, index) => {
    const path = isOneFlow ? [] : [...root, index]
    if (!isContainer(entry) || !('steps' in entry)) return stepsAt(entry, path)
    const flow = check(flowSchema, entry, path)
    return flow?.steps.flatMap((step, position) => stepsAt(step, [...path, 'steps', position], flow.name)) ?? []
  })
  if (problems.length > 0) throw new CrossfadeError('CROSSFADE_FILE', listProblems(problems, locate), 'Correct these cases, and run again.')
  return joinCaptures(flows).map((steps) => ({ steps: withVariables(steps, variables) }))
}

function stepOf (fields: StepFields, source: string): Step {
  const payload = payloadOf(fields)
  const captures = Object.entries(fields.capture ?? {}).map(([name, place]) => ({ name, ...place }))
  return {
    method: fields.request?.method ?? fields.method ?? (payload.body === undefined ? 'GET' : 'POST'),
    url: urlOf(fields.request?.url ?? fields.url ?? fields.path!),
    headers: headersOf(Object.entries(fields.headers ?? {}), payload),
    ...bodyOf(payload),
    source,
    ...captures.length > 0 && { captures },
    ...fields.status !== undefined && { expectStatus: fields.status }
  }
}

function payloadOf ({ json, form, body }: StepFields): Payload {
  if (form !== undefined) return { body: formText(Object.entries(form).flatMap(([name, values]) => [values].flat().map((value) => [name, value] as const))), type: FORM }
  if (typeof body === 'string') return { body }
  if (body instanceof Uint8Array) return { body: Buffer.from(body) }
  const value = body ?? json
  if (value === undefined) return {}
  // YAML reads an unquoted {{id}} as a map whose key is a map.
  return { body: writeJson(toJson(value)).replace(/\{"\{ ([\w.-]+) \}":null\}/g, '{{=$1}}'), type: 'application/json' }
}

function namesIn ({ url, headers, body }: Step): string[] {
  return [url, ...Object.values(headers), typeof body === 'string' ? body : ''].flatMap((text) => [...text.matchAll(PLACEHOLDER)].map((match) => match[2]!))
}

/** An entry that uses what an earlier entry captures runs in one flow with it, and with all that stands between them. */
function joinCaptures (entries: Step[][]): Step[][] {
  const flows: Step[][] = []
  const capturedIn = new Map<string, number>()
  for (const steps of entries) {
    flows.push([])
    for (const step of steps) {
      const first = Math.min(flows.length - 1, ...namesIn(step).map((name) => capturedIn.get(name) ?? Infinity))
      const joined = flows.splice(first + 1).flat()
      flows[first]!.push(...joined, step)
      for (const { name } of [...joined, step].flatMap(({ captures = [] }) => captures)) capturedIn.set(name, first)
    }
  }
  return flows
}

function withVariables (steps: Step[], variables: Variables): Step[] {
  const captured = new Set<string>()
  return steps.map((given) => {
    const step = substitute(given, (name) => captured.has(name) ? undefined : variables.get(name))
    // A body may hold braces as plain text; a url or header with them is a mistake.
    const unknown = namesIn({ ...step, body: '' }).find((name) => !captured.has(name))
    if (unknown !== undefined) step.skip = unresolved(unknown)
    if (typeof step.body === 'string' && step.headers['content-type']?.includes('json') === true) {
      step.body = step.body.replace(/(?<!\\)"\{\{ *([\w.-]+) *\}\}"(?!\s*:)/g, (whole, name: string) => captured.has(name) ? `{{=${name}}}` : whole)
    }
    for (const { name } of step.captures ?? []) captured.add(name)
    return step
  })
}
