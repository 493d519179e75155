import t from 'tap'
import { startGateway } from '../support/gateway.js'
import { deadUrl, send, serve } from '../support/servers.js'

t.test('`balance: sticky` keeps a user on one address, and moves only those of a dead one', async (t) => {
  const [a, b, c] = await Promise.all(['a', 'b', 'c'].map((name) => serve(t, (req, res) => res.end(name))))
  const config = (...url) => ({ upstreams: { legacy: { url, balance: 'sticky' } }, sticky: { cookie: 'sid' } })
  const { url, reload } = await startGateway(t, config(a, b, c))
  const homes = () => Promise.all(Array.from({ length: 40 }, async (_, user) => (await send(url, '/', { headers: { cookie: `sid=${user}` } })).text))
  const first = await homes()
  t.strictSame([...new Set(first)].sort(), ['a', 'b', 'c'])
  t.strictSame(await homes(), first)
  await reload(config(a, await deadUrl(), c))
  t.strictSame(await homes(), first.map((home) => home === 'b' ? 'c' : home))
})
