import { parseConfig } from '../../gateway/config/parse.js'
import { Router } from '../../gateway/routing/router.js'

const upstreams = { legacy: 'http://127.0.0.1:1', fastify: 'http://127.0.0.1:2', docs: 'http://127.0.0.1:3' }

export const configWith = (routes, rest = {}) => parseConfig({ upstreams, routes, ...rest })

/** Returns `decide('GET /path', headers, address)` for these rules. */
export function deciderFor (routes, rest) {
  const router = new Router(configWith(routes, rest))
  return (line, headers = {}, address = '127.0.0.1') => {
    const [method, target] = line.split(' ')
    return router.decide({ method, target, headers, host: headers.host, address })
  }
}

export const migrated = (text, more = {}) => ({ [text.startsWith('/') ? 'prefix' : 'route']: text, stage: 'migrated', ...more })
