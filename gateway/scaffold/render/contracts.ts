import { FORM } from '../contract.js'
import { fileOf } from '../layout.js'
import type { Endpoint, Schema } from '../model.js'
import { firstFree, lowerFirst } from '../names.js'
import { block, Code, comment, importLine, literal, source } from './code.js'
import { TypeWriter } from './types.js'

/** Where the fixed parts are. */
export interface Fixed { app: string, http: string, security: string, routes: string, schemas: string }

const PART_TYPES = { params: 'Params', querystring: 'Querystring', headers: 'Headers' } as const

export function renderSchema (name: string, schema: Schema): string {
  const types = new TypeWriter()
  const declaration = types.declaration(name, schema)
  const imports = [...types.used].filter((other) => other !== name).sort()
    .map((other) => importLine([other], fileOf('schemas', name), fileOf('schemas', other), 'import type'))
  return source(imports.join(''), declaration, `export const ${lowerFirst(name)}Schema = ${literal({ $id: name, ...schema })}`)
}

/** A required JSON body is the one case that Fastify checks in full with no help. */
function soleSchema ({ body }: Endpoint): Schema | undefined {
  return body?.required === true && body.content.size === 1 ? body.content.get('application/json') : undefined
}

function bodySchema (endpoint: Endpoint): unknown {
  const validated = [...endpoint.body?.content ?? []].filter(([, schema]) => schema !== undefined)
  return soleSchema(endpoint) ?? (validated.length === 0 ? undefined : { content: Object.fromEntries(validated.map(([type, schema]) => [type, { schema }])) })
}

function requestType ({ parts, body }: Endpoint, types: TypeWriter): string {
  const members = Object.entries(parts).map(([part, schema]) => `${PART_TYPES[part as keyof typeof parts]}: ${types.fields(schema, part === 'params')}`)
  if (body !== undefined) {
    const unparsed = [...body.content].filter(([, schema]) => schema === undefined)
      .map(([type]) => type === 'text/plain' ? 'string' : type === FORM ? 'Record<string, string | string[]>' : 'Buffer')
    const schemas = [...body.content.values()].filter((schema) => schema !== undefined)
    members.push(`Body: ${types.union(schemas, [...unparsed, ...body.required ? [] : ['undefined']])}`)
  }
  return block(members.length === 0 ? ['Body?: unknown'] : members)
}

/** An operation's types, and the options of its route. */
export function renderOperation (endpoint: Endpoint, fixed: Fixed): string {
  const { name, parts, body, lists, responses, security } = endpoint
  const file = fileOf('operations', name)
  const types = new TypeWriter()
  const request = requestType(endpoint, types)
  const result = types.union(Object.values(responses), endpoint.otherResults)
  const helpers: string[] = []
  const call = (helper: string, ...args: unknown[]): Code => {
    helpers.push(helper)
    return new Code(args.length === 0 ? helper : `${helper}(${args.map(literal).join(', ')})`)
  }
  const options = {
    schema: { ...parts, body: bodySchema(endpoint), response: Object.keys(responses).length === 0 ? undefined : responses },
    ...body !== undefined && soleSchema(endpoint) === undefined && { onRequest: call('consumes', [...body.content.keys()], { required: body.required }) },
    ...Object.keys(lists).length > 0 && { preValidation: call('splitLists', Object.fromEntries(Object.entries(lists).map(([part, list]) => [part.replace('string', ''), list]))) },
    ...security.length > 0 && { preHandler: new Code(`authorize(${literal(security)})`) },
    ...endpoint.plainJson && { serializerCompiler: call('plainJson') },
    ...endpoint.hasOwnHead && { exposeHeadRoute: false }
  }
  // A shared schema may be called what this file would call its own type.
  const declare = (wanted: string, text: (local: string) => string): string => {
    const local = firstFree(wanted, (taken) => types.used.has(taken))
    return local === wanted ? `export ${text(local)}` : `${text(local)}\nexport type { ${local} as ${wanted} }`
  }
  const imports = [
    'import type { RouteShorthandOptions } from \'fastify\'\n',
    importLine(helpers, file, fixed.http),
    importLine([...types.used], file, fixed.schemas, 'import type'),
    importLine(security.length > 0 ? ['authorize'] : [], file, fixed.security)
  ]
  return source(
    imports.join(''),
    comment([`${endpoint.methods.join(', ')} ${endpoint.url}`]) + declare(`${name}Route`, (local) => `interface ${local} ${request}`),
    declare(`${name}Result`, (local) => `type ${local} = ${result}`),
    `export const ${lowerFirst(name)}Options = ${literal(options)} satisfies RouteShorthandOptions`
  )
}
