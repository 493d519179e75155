import { once } from 'node:events'
import http from 'node:http'
import express4 from 'express'
import express5 from 'express5'
import Fastify from 'fastify'
import { compatPlugin, compatServerOptions } from '../../gateway/compat/index.js'

export const modified = 'Tue, 01 Sep 2020 00:00:00 GMT'

const values = { text: 'héllo <b>', empty: '', object: { a: [1, 'é'] }, null: null, number: 7, false: false, buffer: Buffer.from('bytes') }
const errors = {
  plain: () => new Error('secret  <b>\nline'),
  status: () => Object.assign(new Error('secret'), { status: 403, headers: { 'x-reason': 'no' } }),
  statusCode: () => Object.assign(new Error('secret'), { statusCode: 422 }),
  both: () => Object.assign(new Error('secret'), { status: 409, statusCode: 410 }),
  low: () => Object.assign(new Error('secret'), { status: 302 }),
  string: () => 'secret',
  object: () => ({ status: 418 })
}
export const valueNames = Object.keys(values)
export const errorNames = Object.keys(errors)

const echo = ({ params, query, body, headers }) => ({ params, query, body, type: headers['content-type'] })
const echoRoutes = [
  ['post', '/users'], ['get', '/users'], ['get', '/users/me'], ['get', '/users/:id'], ['put', '/users/:id'],
  ['patch', '/users/:id'], ['delete', '/users/:id'], ['get', '/users/:id/posts/:post'], ['get', '/']
]

/** Both frameworks' responses have `status` and `header`. */
function prepare (response, { status, type, etag, dated }) {
  if (status) response.status(Number(status))
  if (type) response.header('content-type', type)
  if (etag) response.header('etag', etag)
  if (dated) response.header('last-modified', modified).header('vary', 'Origin')
  return response
}

export async function startExpress (t, version, body = {}) {
  const express = version === 4 ? express4 : express5
  const app = express().disable('x-powered-by')
  app.use(express.json({ limit: body.limit }))
  if (body.urlencoded !== false) app.use(express.urlencoded({ extended: version === 4, ...body }))
  for (const [method, path] of echoRoutes) app[method](path, (req, res) => res.json(echo(req)))
  app.get('/send/:value', (req, res) => {
    const value = values[req.params.value]
    prepare(res, req.query)[typeof value === 'string' || Buffer.isBuffer(value) ? 'send' : 'json'](value)
  })
  app.get('/redirect', (req, res) => {
    const { to, code } = req.query
    prepare(res, req.query).redirect(...(code ? [Number(code), to] : [to]))
  })
  app.get('/throw/:error', (req, res) => {
    prepare(res, req.query)
    throw errors[req.params.error]()
  })
  // Express prints each error that reaches its default handler.
  t.capture(console, 'error')
  const server = app.listen(0, '127.0.0.1')
  await once(server, 'listening')
  t.teardown(() => server.close())
  return server.address().port
}

export async function compatApp (t, options, serverOptions = {}) {
  const app = Fastify({ ...compatServerOptions(options), ...serverOptions })
  t.teardown(() => app.close())
  await app.register(compatPlugin, options)
  return app
}

export function addRoutes (app) {
  for (const [method, path] of echoRoutes) app[method](path, async (request) => echo(request))
  app.get('/send/:value', (request, reply) => { prepare(reply, request.query).send(values[request.params.value]) })
  app.get('/redirect', (request, reply) => {
    const { to, code } = request.query
    prepare(reply, request.query).redirect(to, code ? Number(code) : undefined)
  })
  app.get('/throw/:error', async (request, reply) => {
    prepare(reply, request.query)
    throw errors[request.params.error]()
  })
  return app
}

export async function listen (app) {
  await app.listen({ port: 0, host: '127.0.0.1' })
  return app.server.address().port
}

/** Sends the path as it is written. Leaves out the headers of the connection, and the frames of a stack. */
export async function ask (port, { method = 'GET', path, headers = {}, body, chunked = false }) {
  const framing = chunked ? { 'transfer-encoding': 'chunked' } : { 'content-length': Buffer.byteLength(body ?? '') }
  const request = http.request({ host: '127.0.0.1', port, method, path, headers: { ...headers, ...(body !== undefined && framing) } })
  const [response] = await once(request.end(body), 'response')
  const text = Buffer.concat(await response.toArray()).toString()
  const { date, connection, 'keep-alive': keepAlive, ...kept } = response.headers
  const isErrorPage = kept['content-security-policy'] !== undefined && response.statusCode !== 404
  if (isErrorPage && process.env.NODE_ENV !== 'production') delete kept['content-length']
  return { status: response.statusCode, headers: kept, body: text.replace(/<br> &nbsp; &nbsp;at .*<\/pre>/, '</pre>') }
}
