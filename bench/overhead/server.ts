// Usage: server.js KIND PORT [ORIGIN]. Runs the app, or another proxy with its default options.
import http from 'node:http'
import { buildApp } from './app.js'

const [kind, portText, origin = ''] = process.argv.slice(2)
const address = { host: '127.0.0.1', port: Number(portText) }

if (kind === 'app') await buildApp().listen(address)
else if (kind === 'fastify-proxy') {
  const [{ fastify }, { default: proxy }] = await Promise.all([import('fastify'), import('@fastify/http-proxy')])
  await fastify().register(proxy, { upstream: origin }).listen(address)
} else {
  const [{ default: express }, { createProxyMiddleware }] = await Promise.all([import('express'), import('http-proxy-middleware')])
  express().use(createProxyMiddleware({ target: origin, agent: new http.Agent({ keepAlive: true }) })).listen(address)
}
