import type { Rule } from '../config/schema.js'
import type { Position } from '../routing/router.js'
import { type Json, listOf, objectOf } from './data.js'
import { Components } from './merge-components.js'
import { mapValues, rewritePart, rewriteSchema } from './merge-schemas.js'
import { type Described, type Served, servedOperations, shapeOf } from './merge-served.js'

export type { Described } from './merge-served.js'

const namesIn = (path: string): string[] => [...path.matchAll(/\{([^{}]*)\}/g)].map(([, name]) => name!)

/** OpenAPI allows one spelling of a path, so the parameters take the names that `template` gives them. */
function parametersOf ({ path, operation }: Served, template: string): Json[] {
  const own = namesIn(path)
  const inPath = namesIn(template).map((name, index) => {
    const declared = operation.parameters.find((parameter) => parameter.in === 'path' && parameter.name === own[index])
    return { ...declared ?? { in: 'path', schema: { type: 'string' } }, name, required: true }
  })
  return [...inPath, ...operation.parameters.filter((parameter) => parameter.in !== 'path')]
}

function deprecationOf ({ deprecation }: Partial<Rule> = {}): Json {
  if (deprecation === undefined) return {}
  return {
    deprecated: true,
    'x-deprecated-since': deprecation.since.toISOString(),
    ...deprecation.sunset !== undefined && { 'x-sunset': deprecation.sunset.toISOString() },
    ...deprecation.successor !== undefined && { 'x-successor': deprecation.successor }
  }
}

function operationOf (served: Served, template: string, inherited: unknown): Json {
  const { parameters: _own, responses, security = inherited, ...definition } = served.operation.definition
  const parameters = parametersOf(served, template)
  const stated = mapValues(responses, (response, status) => status.startsWith('x-') ? response : { description: '', ...objectOf(response) })
  return {
    ...definition,
    ...parameters.length > 0 && { parameters },
    responses: Object.keys(stated).length > 0 ? stated : { default: { description: 'Not documented.' } },
    ...served.documented ? security !== undefined && { security } : { 'x-undocumented': true },
    ...deprecationOf(served.rule)
  }
}

function unique (wanted: string, taken: Set<string>): string {
  let name = wanted
  for (let count = 2; taken.has(name); count++) name = `${wanted}_${count}`
  taken.add(name)
  return name
}

/**
 * One OpenAPI 3.1 document for all that the gateway serves. `upstreams` goes by the config's names, and `positionOf`
 * lets a stage that was set at run time stand in for the one in the file.
 */
export function mergeDocuments (rules: Rule[], upstreams: Record<string, Described>, positionOf: (rule: Rule) => Position = (rule) => rule): { document: Json, notes: string[] } {
  const { served, notes } = servedOperations(rules, upstreams, positionOf)
  const schemas = new Components()
  const schemes = new Components()
  const tags = new Map<unknown, unknown>()
  const webhooks: Json = {}
  // Example data is copied as it is, and may point at these.
  let examples: Json = {}
  const rewriters = new Map<string, (part: Json) => Json>()
  for (const [name, { spec }] of Object.entries(upstreams)) {
    if (spec === undefined || !served.some(({ source, documented }) => source === name && documented)) continue
    const names = {
      schemas: schemas.add(spec.components.schemas, name, rewriteSchema),
      securitySchemes: schemes.add(objectOf(spec.components.securitySchemes), name, (scheme) => scheme)
    }
    rewriters.set(name, (part) => rewritePart(part, names) as Json)
    for (const tag of listOf(spec.tags)) if (!tags.has(objectOf(tag).name)) tags.set(objectOf(tag).name, tag)
    examples = { ...objectOf(spec.components.examples), ...examples }
    Object.assign(webhooks, mapValues(spec.webhooks, (item) => rewritePart(item, names)))
  }

  const items = new Map<string, { template: string, item: Json }>()
  const ids = new Set<string>()
  for (const entry of served) {
    const names = new Set<string>()
    const spelled = entry.path.replace(/\{([^{}]*)\}/g, (_whole, name: string) => `{${unique(name, names)}}`)
    const { template, item } = items.get(shapeOf(entry.path)) ?? { template: spelled, item: {} as Json }
    items.set(shapeOf(entry.path), { template, item })
    const plain = operationOf(entry, template, upstreams[entry.source]?.spec?.security)
    const operation = rewriters.get(entry.source)?.(plain) ?? plain
    if (operation.operationId !== undefined) operation.operationId = unique(String(operation.operationId), ids)
    item[entry.operation.method.toLowerCase()] = operation
  }

  const info = objectOf(Object.values(upstreams).find(({ spec }) => spec !== undefined)?.spec?.info)
  const document = {
    openapi: '3.1.0',
    info: { ...info, title: String(info.title ?? 'API'), version: String(info.version ?? '1') },
    // Relative, so that it means the gateway, and no app's own address gets out.
    servers: [{ url: '/' }],
    ...tags.size > 0 && { tags: [...tags.values()] },
    paths: Object.fromEntries([...items.values()].map(({ template, item }) => [template, item])),
    ...Object.keys(webhooks).length > 0 && { webhooks },
    components: { schemas: Object.fromEntries(schemas.all), securitySchemes: Object.fromEntries(schemes.all), ...Object.keys(examples).length > 0 && { examples } }
  }
  return { document, notes }
}
