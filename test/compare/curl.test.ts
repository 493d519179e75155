import { execFileSync } from 'node:child_process'
import fc from 'fast-check'
import t from 'tap'
import { curlFor } from '../../gateway/compare/curl.js'
import { printable } from '../../gateway/text/escape.js'

const unit = fc.constantFrom(...'ab \'"`$\\!*?~#%&;|<>(){}-@é🎉\t\r\n\x1b\x85\u202e', '$(echo x)', '\\c', '\\0101')
const text = fc.string({ unit, minLength: 1 })
const line = text.map((value) => value.replaceAll('\n', 'n'))

/** What a real shell hands to curl: its arguments, then its input. */
function run (command) {
  return execFileSync('sh', ['-c', `curl () { printf '%s\\0' "$@"; cat; }; ${command}`], { input: '', encoding: 'utf8' }).split('\0')
}

t.test('a shell gives curl exactly the request', { skip: process.platform === 'win32' }, async (t) => {
  const property = fc.property(line, line, text, (path, header, body) => {
    const command = curlFor({ method: 'POST', url: `/${path}`, headers: { 'x-note': header }, body }, 'http://127.0.0.1:1')
    const words = run(command)
    const sent = words.at(-3) === '--data-binary' ? words.at(-1) : words.at(-2)
    return command === printable(command) && words.includes(`http://127.0.0.1:1/${path}`) && words.includes(`x-note: ${header}`) && sent === body
  })
  t.doesNotThrow(() => fc.assert(property, { seed: 3, numRuns: 150 }))
})

t.test('curl is kept from changing the request', async (t) => {
  const command = curlFor({ method: 'GET', url: '/../a?b[]=1', headers: { 'user-agent': 'shop', 'x-empty': '' }, bodyBytes: 9 }, 'http://127.0.0.1:1')
  t.equal(command, 'curl -i -X GET --globoff --path-as-is \'http://127.0.0.1:1/../a?b[]=1\' -H \'user-agent: shop\' -H \'x-empty;\' -H content-type: --data-binary @body-of-9-bytes')
})
