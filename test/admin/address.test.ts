/* eslint-disable no-template-curly-in-string */
import { join } from 'node:path'
import t from 'tap'
import { adminUrlIn } from '../../gateway/admin/address.js'
import { folderWith } from '../support/files.js'

const read = async (text) => (await adminUrlIn(join(folderWith(t, { config: text }), 'config'), { PORT: '9001' })).origin

t.test('the address is found whatever else is wrong with the file', async (t) => {
  for (const [text, origin] of [
    ['admin: {}', 'http://127.0.0.1:8081'],
    ['admin: { host: 0.0.0.0, port: ${PORT} }\nupstreams: { legacy: ${UNSET} }\nrouts: 1', 'http://127.0.0.1:9001'],
    ['admin: { host: "::" }', 'http://[::1]:8081'],
    ['routes: [ "open\r\nadmin:\r\n# note\r\n\r\n  port: 9002\r\nlisten: {', 'http://127.0.0.1:9002'],
    [Buffer.from('\ufeffadmin:\n  port: 9003\nroutes:\n\t- x: [', 'utf16le'), 'http://127.0.0.1:9003'],
    ['{ "routes": [{,\n  "admin": {\n "port": 9004 }', 'http://127.0.0.1:9004']
  ]) t.equal(await read(text), origin)
})

t.test('an address that cannot be read points to --admin', async (t) => {
  for (const [text, why] of [['', 'no `admin`'], [Buffer.from('# caf\xe9', 'latin1'), 'not valid UTF-8'], ['admin: { port: 0 }', 'is 0'], ['admin: { port: ${UNSET} }', 'UNSET'], ['admin: { prot: 1 }', 'not a host']]) {
    await t.rejects(read(text), { message: new RegExp(`${why}.*\n.*--admin URL`) })
  }
})
