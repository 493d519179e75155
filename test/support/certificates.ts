import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { isIP } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { generate } from 'selfsigned'

const KEY = { keyType: 'ec', algorithm: 'sha256' }

/** A new authority, saved in `caFile` until the test ends, and a server certificate that it signed for `name`. */
export async function certificateFor (t, name) {
  const authority = await generate([{ name: 'commonName', value: `Test authority for ${name}` }], {
    ...KEY, extensions: [{ name: 'basicConstraints', cA: true }]
  })
  const server = await generate([{ name: 'commonName', value: name }], {
    ...KEY,
    ca: { key: authority.private, cert: authority.cert },
    extensions: [{ name: 'subjectAltName', altNames: [isIP(name) ? { type: 7, ip: name } : { type: 2, value: name }] }]
  })
  const dir = mkdtempSync(join(tmpdir(), 'crossfade-ca-'))
  t.teardown(() => rmSync(dir, { recursive: true }))
  const caFile = join(dir, 'ca.pem')
  writeFileSync(caFile, authority.cert)
  return { caFile, tls: { key: server.private, cert: server.cert } }
}
