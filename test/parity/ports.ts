import express from 'express'
import express5 from 'express5'
import Fastify from 'fastify'
import { compatPlugin, compatServerOptions } from '../../gateway/compat/index.js'
import { checkParity } from '../../gateway/parity/index.js'

// Both frameworks' error pages then hide the stack, as they do for real clients.
process.env.NODE_ENV = 'production'

/**
 * Builds both apps of a port and compares them. The compat plugin covers every habit of Express but the part that
 * `without` names, so that a port has one fault and no more. `fixed` is passed to the port's `server` and `fastify`.
 */
export async function checkPort (port, { fixed = false, without = port.without, ...options } = {}) {
  const { version = 4, cases, timeout } = port
  const framework = version === 4 ? express : express5
  const legacy = framework()
  legacy.use(framework.json(), framework.urlencoded({ extended: version === 4 }))
  await port.express(legacy)

  const compat = { express: version, ...without && { [without]: false } }
  const [usual, own] = [compatServerOptions(compat), port.server?.(fixed) || {}]
  const fastify = Fastify({ ...usual, ...own, routerOptions: { ...usual.routerOptions, ...own.routerOptions } })
  await fastify.register(compatPlugin, compat)
  await port.fastify(fastify, fixed)
  try {
    return await checkParity({ legacy, fastify, cases, timeout, writes: true, ...options })
  } finally {
    await fastify.close()
  }
}

/** A route that sends JSON, for either framework. `make` gets the request. */
export const onExpress = (route, make, status = 200) => (app) => {
  const [method, path] = route.split(' ')
  app[method.toLowerCase()](path, (req, res) => res.status(status).json(make(req)))
}

export const onFastify = (route, make, status = 200) => (app, fixed) => {
  const [method, url] = route.split(' ')
  app.route({ method, url, handler: async (request, reply) => reply.code(status).send(make(request, fixed)) })
}

/** The same route on both, and one case for it. */
export function alike (route, make, status) {
  return { cases: [route.replace(':id', '7')], express: onExpress(route, make, status), fastify: onFastify(route, make, status) }
}

export const codesOf = ({ findings }) => [...new Set(findings.map(({ code }) => code))]
