import { createGateway, type GatewayConfig } from 'crossfade-gateway'
import { assertParity } from 'crossfade-gateway/parity'
import { buildApp } from './port.js'

// @ts-expect-error The types must be real ones, and not `any`.
export const wrong: GatewayConfig = { upstreams: { legacy: 'http://127.0.0.1:1' }, routes: [{ prefix: '/', stage: 'done' }] }

const gateway = await createGateway({ listen: { port: 0 }, logLevel: 'silent', upstreams: { legacy: { module: './legacy.cjs' } } })
const report = await assertParity({ legacy: await gateway.listen(), fastify: buildApp, cases: ['GET /hello/you'] })
await gateway.close()
console.log(report.ok)
