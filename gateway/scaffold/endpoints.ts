import FindMyWay from 'find-my-way'
import { messageOf } from '../errors.js'
import { listOf } from '../openapi/data.js'
import { contractOf } from './contract.js'
import type { Layout } from './layout.js'
import type { Blueprint, Endpoint, Schema } from './model.js'
import { pascalCase } from './names.js'
import { SchemaConverter, serializesWhole } from './schema.js'
import { routeUrl } from './url.js'

const EVERY_METHOD = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']

export interface Api { endpoints: Endpoint[], schemas: Map<string, Schema>, notes: string[], refused: string[] }

function prefixOf (path: string): string {
  return path.split('/').find((segment) => /^[^{*]+$/.test(segment) && !/^(api|v[\d.]+)$/i.test(segment)) ?? 'root'
}

export function apiOf ({ spec, operations, inferred = false, notes }: Blueprint, layout: Layout): Api {
  const names = new Map(Object.keys(spec.components.schemas).map((name) => [name, layout.nameOf('schemas', name, pascalCase(name, 'Model'))]))
  const converter = new SchemaConverter(spec, names)
  const schemas = new Map([...names].map(([original, name]) => [name, converter.named(original)]))
  const located = operations.map((operation) => ({ operation, url: routeUrl(operation.basePath + operation.path.replace(/^\/?/, '/')) }))
  const declared = new Set(located.map(({ operation, url }) => `${operation.method} ${url.shape}`))
  // Fastify's own router is the judge of which paths it can hold together.
  const router = FindMyWay()
  const refused: string[] = []

  const endpoints = located.flatMap(({ operation, url }): Endpoint[] => {
    const { method, path, definition, remarks = [] } = operation
    const methods = method === 'ALL' ? EVERY_METHOD.filter((other) => !declared.has(`${other} ${url.shape}`)) : [method]
    try {
      router.on(methods as FindMyWay.HTTPMethod[], url.url, () => {})
    } catch (error) {
      const reason = messageOf(error).includes('already declared') ? 'an earlier route matches the same requests' : messageOf(error)
      refused.push(`${method} ${path}: ${reason}`)
      return []
    }
    const key = `${method} ${url.shape}`
    const spelled = pascalCase(`${method.toLowerCase()} ${path.replace(/\{/g, ' by ').replace(/\*$/, ' any').replace(/^\/$/, 'root')}`)
    const contract = contractOf(operation, url, { spec, converter })
    const [summary = ''] = String(definition.summary ?? definition.description ?? '').trim().split('\n')
    return [{
      ...contract,
      key,
      methods,
      summary,
      url: url.url,
      name: layout.nameOf('operations', key, /[a-z]/i.test(String(definition.operationId ?? '')) ? pascalCase(String(definition.operationId), 'Operation') : spelled),
      group: pascalCase(String(listOf(definition.tags)[0] ?? prefixOf(path)), 'Group'),
      remarks: [...remarks, ...contract.remarks, ...definition.deprecated === true ? ['The document marks it as deprecated.'] : []],
      hasOwnHead: methods.includes('GET') && declared.has(`HEAD ${url.shape}`),
      plainJson: Object.values(contract.responses).some((schema) => inferred || !serializesWhole(schema, schemas))
    }]
  })
  const unenforced = converter.unenforced.size === 0 ? [] : [`The schemas do not enforce: ${[...converter.unenforced].join(', ')}.`]
  const webhooks = spec.webhooks === undefined ? [] : ['Webhooks are requests that the API sends, so they get no routes.']
  return { endpoints, schemas, refused, notes: [...notes, ...unenforced, ...webhooks] }
}
