import { X509Certificate } from 'node:crypto'
import { readFileSync, statSync } from 'node:fs'
import { CrossfadeError } from '../errors.js'
import { encodingOf, unreadable } from '../files/text.js'

const MAX_BYTES = 4 * 2 ** 20
const CERTIFICATE = /-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----[^-]*-----END [A-Z\d ]+-----/g

function readBytes (file: string): Buffer | undefined {
  try {
    return statSync(file).size > MAX_BYTES ? undefined : readFileSync(file)
  } catch (error) {
    throw unreadable(file, error)
  }
}

/**
 * The certificates of an upstream's `ca`, as clean PEM. Node takes any bytes for authorities, and would then refuse
 * every connection without saying why.
 */
export function readAuthority (file: string | undefined): Buffer | undefined {
  if (file === undefined) return undefined
  const refusal = (what: string): CrossfadeError =>
    new CrossfadeError('CROSSFADE_CONFIG', `${file} ${what}.`, 'Give the authority\'s certificate as PEM. `openssl x509 -inform der` converts a binary one.')
  const bytes = readBytes(file)
  if (bytes === undefined) throw refusal(`is larger than the limit of ${MAX_BYTES / 2 ** 20} MiB`)
  // Not strictly decoded: the names between a bundle's certificates come in any code page.
  const found = new TextDecoder(encodingOf(bytes)).decode(bytes).match(CERTIFICATE) ?? []
  if (found.length === 0) throw refusal('holds no PEM certificate')
  const certificates = found.map((text) => `${text.split(/[\r\n]+/).map((line) => line.trim()).filter(Boolean).join('\n')}\n`)
  const damaged = certificates.findIndex((text) => !isCertificate(text))
  if (damaged !== -1) throw refusal(`is damaged in certificate ${damaged + 1}`)
  return Buffer.from(certificates.join(''))
}

function isCertificate (pem: string): boolean {
  try {
    return new X509Certificate(pem).raw.length > 0
  } catch {
    return false
  }
}
