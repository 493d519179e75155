import t from 'tap'
import { parseLogLine } from '../../gateway/traffic/log-line.js'

t.test('reads each format', async (t) => {
  for (const line of [
    '::1 - ann [20/May/2025:09:05:01 +0000] "GET /a?b=1 HTTP/2.0" 404 5 "https://shop.example/" "POST /x 200 "',
    'shop.example:80 ::1 - - [20/May/2025:09:05:01 +0000] "GET http://shop.example/a?b=1 HTTP/1.0" 404 -',
    '\x1b[0mGET /a?b=1 \x1b[33m404\x1b[0m 1.2 ms - 5\x1b[0m',
    '::1 - GET /a?b=1 HTTP/1.1 404 5 - 1.2 ms',
    'GET /a?b=1 404 5 - 1.2 ms'
  ]) t.same(parseLogLine(line), { method: 'GET', url: '/a?b=1', status: 404 })
  t.equal(parseLogLine('- "GET /caf\\xC3\\xA9\\" HTTP/1.1" 200 1').url, '/caf%C3%A9%22')
  for (const line of ['- "\\x16\\x03" 400 0', '- "-" 408 0', '- "GET /cut', 'GET /a']) t.equal(parseLogLine(line), undefined)
})
