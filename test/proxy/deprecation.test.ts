import t from 'tap'
import { parseConfig } from '../../gateway/config/parse.js'
import { startGateway } from '../support/gateway.js'
import { send, serve } from '../support/servers.js'

const legacy = await serve(t, (req, res) => res.writeHead(200, req.url === '/v1/own' ? { Sunset: 'soon', Link: '</next>; rel="next"' } : {}).end())
const configWith = (deprecation) => ({ upstreams: { legacy }, routes: [{ prefix: '/v1', stage: 'legacy', deprecation }] })

t.test('a deprecation is announced beside what the app says', async (t) => {
  const { url } = await startGateway(t, configWith({ since: '2023-06-30T23:59:59Z', sunset: '2024-06-30', successor: '/v2' }))
  t.has((await send(url, '/v1')).headers, { deprecation: '@1688169599', sunset: 'Sun, 30 Jun 2024 00:00:00 GMT', link: '</v2>; rel="successor-version"' })
  t.has((await send(url, '/v1/own')).headers, { sunset: 'soon', link: '</v2>; rel="successor-version", </next>; rel="next"' })
  t.equal((await send(url, '/v2')).headers.deprecation, undefined)
})

t.test('a deprecation that would make a wrong header is refused', async (t) => {
  t.throws(() => parseConfig(configWith({ since: '30/06/2023' })), /since: must be a date/)
  t.throws(() => parseConfig(configWith({ since: '2024-01-02', sunset: '2024-01-01' })), /sunset: is before/)
  t.throws(() => parseConfig(configWith({ since: '2024-01-02', successor: '/a>; rel=x' })), /successor: must be a URL/)
})
