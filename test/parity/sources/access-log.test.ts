import { gzipSync } from 'node:zlib'
import t from 'tap'
import { sourceOf } from '../../support/sources.js'

const line = (request) => `192.0.2.1 - - [20/May/2025:09:05:01 +0000] "${request} HTTP/1.1" 200 5 "-" "curl/8"`

t.test('samples each route, however the file is saved', async (t) => {
  const text = ['listening on 3000', ...[1, 2, 3, 4, 5].map((id) => line(`GET /users/${id}`)), '', line('GET /users/6?full=1'), line('POST /users')].join('\n')
  for (const log of [text, gzipSync(text), Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')]) {
    const { steps, notes } = await sourceOf(t, { log })
    t.same(steps.map(({ url }) => url), ['/users/1', '/users/2', '/users/3', '/users/6?full=1', '/users'])
    t.match(steps[4], { skip: 'body', source: /log:9$/ })
    t.match(notes, ['sampled 5 of 7', '1 line could not be read; the first is line 1'])
  }
})

t.test('slugs do not crowd out a later route', async (t) => {
  const slugs = Array.from({ length: 5000 }, (_, n) => line(`GET /posts/on-${String(n).replace(/\d/g, (digit) => 'ghijklmnop'[digit])}`))
  const { steps } = await sourceOf(t, { log: [...slugs, line('GET /health')].join('\n') })
  t.ok(steps.length < 250)
  t.equal(steps.at(-1).url, '/health')
})
