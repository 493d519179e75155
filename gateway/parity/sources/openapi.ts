import { isObject, type Json, listOf, objectOf, textOf } from '../../openapi/data.js'
import { type Operation, operationsOf, type Parameter, type Spec } from '../../openapi/load.js'
import { flatten, sampleOf, statedValue } from '../../openapi/sample.js'
import type { Source, Step } from '../case.js'
import { encodePart, targetOf } from '../template.js'
import { bodyOf, FORM, formText, headersOf, isRead, multipart, type Pair, type Payload } from './request.js'
import type { Variables } from './variables.js'

const SEPARATORS: Record<string, string> = { spaceDelimited: ' ', pipeDelimited: '|' }
const PREFERRED = [/^application\/json/, /json/, /urlencoded/, /^multipart\/form-data/, /^\*\/\*/, /./]

export function sourceFromSpec (spec: Spec, file: string, variables: Variables): Source {
  const operations = operationsOf(spec)
  const steps = operations.map((operation) => stepOf(operation, spec, file, variables))
  const isGuarded = ({ definition }: Operation): boolean => Object.keys(objectOf(listOf(definition.security ?? spec.security)[0])).length > 0
  const guarded = operations.filter(isGuarded).length
  // Writes run in one order on both apps, and deletions last, so that the others still find their data.
  const writes = steps.filter(({ method }) => !isRead(method)).sort((a, b) => Number(a.method === 'DELETE') - Number(b.method === 'DELETE'))
  return {
    flows: [...steps.filter(({ method }) => isRead(method)).map((step) => ({ steps: [step] })), ...writes.length > 0 ? [{ steps: writes }] : []],
    notes: guarded > 0 ? [`${file}: credentials are needed for ${guarded} of ${operations.length} operations. Pass them with --header.`] : []
  }
}

function exampleOf (holder: Json): unknown {
  return holder.example ?? Object.values(objectOf(holder.examples)).map((example) => objectOf(example).value).find((value) => value !== undefined)
}

/** Undefined for an optional parameter that the document gives no example of. */
function valueOf (parameter: Parameter, spec: Spec): unknown {
  const [media] = Object.values(objectOf(parameter.content)).map(objectOf)
  const schema = media?.schema ?? parameter.schema
  const stated = exampleOf(parameter) ?? exampleOf(media ?? {}) ?? statedValue({ ...flatten(schema, spec), default: undefined, enum: undefined })
  const value = stated ?? (parameter.required === true || parameter.in === 'path' ? sampleOf(schema, spec) : undefined)
  return media === undefined || value === undefined ? value : textOf(value)
}

function itemsOf (value: unknown): string[] {
  return (isObject(value) ? Object.entries(value).flat() : [value].flat()).map(textOf)
}

function queryPairs (name: string, value: unknown, { style = 'form', explode = style === 'form' }: Json): Pair[] {
  if (isObject(value) && (style === 'deepObject' || explode === true)) {
    return Object.entries(value).map(([key, item]) => [style === 'deepObject' ? `${name}[${key}]` : key, textOf(item)])
  }
  return explode === true ? itemsOf(value).map((item) => [name, item]) : [[name, itemsOf(value).join(SEPARATORS[String(style)] ?? ',')]]
}

function simpleText (value: unknown, { name, style, explode }: Json, escape: (text: string) => string): string {
  const keyed = isObject(value) && explode === true
  const items = keyed ? Object.entries(value).map(([key, item]) => `${escape(key)}=${escape(textOf(item))}`) : itemsOf(value).map(escape)
  if (style === 'label') return `.${items.join(explode === true ? '.' : ',')}`
  if (style !== 'matrix') return items.join(',')
  return (explode === true ? items : [items.join(',')]).map((item) => keyed ? `;${item}` : `;${name}=${item}`).join('')
}

function stepOf ({ method, path, basePath, parameters, definition }: Operation, spec: Spec, file: string, variables: Variables): Step {
  const given = parameters.map((parameter) => ({ parameter, value: variables.get(parameter.name) ?? valueOf(parameter, spec) })).filter(({ value }) => value !== undefined)
  const within = (place: string): typeof given => given.filter(({ parameter }) => parameter.in === place)
  const filled = path.replace(/#.*/, '').replace(/\{([^{}]+)\}/g, (_whole, name: string) => {
    const { parameter = {}, value = variables.get(name) ?? 1 } = within('path').find(({ parameter }) => parameter.name === name) ?? {}
    return simpleText(value, parameter, encodePart)
  })
  const query = formText(within('query').flatMap(({ parameter, value }) => queryPairs(parameter.name, value, parameter)))
  const payload = method === 'GET' || method === 'HEAD' ? {} : payloadOf(objectOf(objectOf(definition.requestBody).content), spec)
  const headers = headersOf([
    // OpenAPI says to ignore parameters of these names.
    ...within('header').filter(({ parameter }) => !/^(accept|content-type|authorization)$/i.test(parameter.name))
      .map(({ parameter, value }): Pair => [parameter.name, simpleText(value, parameter, String)]),
    ...within('cookie').map(({ parameter, value }): Pair => ['cookie', `${parameter.name}=${simpleText(value, {}, encodePart)}`])
  ], payload)
  const url = targetOf(`${basePath}/${filled.replace(/^\//, '')}${query === '' ? '' : `${filled.includes('?') ? '&' : '?'}${query}`}`)
  return { method, url, headers, ...bodyOf(payload), source: `${file} ${method} ${path}` }
}

function payloadOf (content: Json, spec: Spec): Payload {
  const type = PREFERRED.map((pattern) => Object.keys(content).find((name) => pattern.test(name))).find(Boolean)
  if (type === undefined) return {}
  const media = objectOf(content[type])
  const value = exampleOf(media) ?? (media.schema === undefined && /json|form/.test(type) ? {} : sampleOf(media.schema, spec))
  if (/json|^\*\/\*/.test(type)) {
    // An example is often JSON written as a string.
    return { body: typeof value === 'string' && /^\s*[{[]/.test(value) ? value : JSON.stringify(value), type: type.includes('*') ? 'application/json' : type }
  }
  if (typeof value !== 'object' || value === null) return { body: textOf(value), type: type.replace('*', 'octet-stream') }
  const fields = Object.entries(value).filter(([, item]) => item !== undefined)
  if (type.startsWith(FORM)) return { body: formText(fields.flatMap(([name, item]) => queryPairs(name, item, objectOf(objectOf(media.encoding)[name])))), type }
  if (!type.startsWith('multipart/')) return { skip: `a body of type ${type} cannot be generated. Give the operation an example as text.` }
  const properties = objectOf(flatten(media.schema, spec).properties)
  return multipart(fields.flatMap(([name, item]) => {
    const schema = flatten(properties[name], spec)
    const isFile = [schema, flatten(schema.items, spec)].some(({ format, contentMediaType }) => format === 'binary' || contentMediaType !== undefined)
    return [item].flat().map((part) => ({ name, value: textOf(part), ...isFile && { fileName: 'sample.txt', type: 'text/plain' } }))
  }))
}
