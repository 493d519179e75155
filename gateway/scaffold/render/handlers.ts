import { fileOf } from '../layout.js'
import type { Endpoint } from '../model.js'
import { lowerFirst } from '../names.js'
import { block, comment, importLine, literal, quote, source } from './code.js'
import type { Fixed } from './contracts.js'

const SHORTHANDS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']
const PARSED_BY_FASTIFY = ['application/json', 'text/plain']

export type Placed = Endpoint & { service: string }

function securityRemark ({ security }: Endpoint): string {
  const choices = security.map((choice) => Object.entries(choice).map(([scheme, scopes]) => scopes.length === 0 ? scheme : `${scheme} (${scopes.join(', ')})`).join(' and ') || 'none')
  return choices.length === 0 ? '' : `Security: ${choices.join(', or ')}. \`authorize\` checks it before this runs.`
}

export function renderService (name: string, endpoints: Endpoint[], fixed: Fixed): string {
  const file = fileOf('services', name)
  const imports = endpoints.map((endpoint) => importLine([`${endpoint.name}Result`, `${endpoint.name}Route`], file, fileOf('operations', endpoint.name), 'import type'))
  const methods = endpoints.map((endpoint) =>
    comment([`${endpoint.methods.join(', ')} ${endpoint.url}`, endpoint.summary, securityRemark(endpoint), ...endpoint.remarks]) +
    `async ${lowerFirst(endpoint.name)} (request: FastifyRequest<${endpoint.name}Route>, _reply: FastifyReply): Promise<${endpoint.name}Result> ` +
    block(['throw notImplemented(request)']))
  return source(
    `import type { FastifyReply, FastifyRequest } from 'fastify'\n${importLine(['notImplemented'], file, fixed.http)}${imports.join('')}`,
    `export class ${name}Service ${block(methods, '\n\n')}`
  )
}

function renderRoute ({ name, methods, url, status, service }: Placed): string {
  const options = `${lowerFirst(name)}Options`
  const call = `return await ${lowerFirst(service)}Service.${lowerFirst(name)}(request, reply${status === 200 ? '' : `.code(${status})`})`
  const handler = `async (request, reply) => ${block([call])}`
  if (methods.length === 1 && SHORTHANDS.includes(methods[0]!)) return `app.${methods[0]!.toLowerCase()}<${name}Route>(${quote(url)}, ${options}, ${handler})`
  const additions = methods.filter((method) => !SHORTHANDS.includes(method)).map(quote)
    .map((method) => `if (!app.supportedMethods.includes(${method})) app.addHttpMethod(${method}, { hasBody: true })\n`)
  return `${additions.join('')}app.route<${name}Route>(${block([`...${options}`, `method: ${literal(methods)}`, `url: ${quote(url)}`, `handler: ${handler}`], ',\n')})`
}

export function renderPlugin (name: string, endpoints: Placed[], fixed: Fixed): string {
  const file = fileOf('routes', name)
  const services = [...new Set(endpoints.map(({ service }) => service))]
  const mediaTypes = [...new Set(endpoints.flatMap(({ body }) => [...body?.content.keys() ?? []]))].filter((type) => !PARSED_BY_FASTIFY.includes(type))
  const imports = [
    'import type { FastifyInstance } from \'fastify\'\n',
    importLine(mediaTypes.length === 0 ? [] : ['addParsers'], file, fixed.http),
    ...endpoints.map((endpoint) => importLine([`type ${endpoint.name}Route`, `${lowerFirst(endpoint.name)}Options`], file, fileOf('operations', endpoint.name))),
    ...services.map((service) => importLine([`${service}Service`], file, fileOf('services', service)))
  ]
  const setUp = [
    ...services.map((service) => `const ${lowerFirst(service)}Service = new ${service}Service()`),
    ...mediaTypes.length === 0 ? [] : [`addParsers(app, ${literal(mediaTypes)})`]
  ]
  const body = endpoints.length === 0 ? ['// No operation belongs here any more.'] : [setUp.join('\n'), ...endpoints.map(renderRoute)]
  return source(imports.join(''), `export async function ${lowerFirst(name)}Routes (${endpoints.length === 0 ? '_app' : 'app'}: FastifyInstance): Promise<void> ${block(body, '\n\n')}`)
}
