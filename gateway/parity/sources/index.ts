import { stat } from 'node:fs/promises'
import { CrossfadeError } from '../../errors.js'
import { parseDocument } from '../../files/document.js'
import { readText, unreadable } from '../../files/text.js'
import { isObject, type Json, objectOf } from '../../openapi/data.js'
import { specOf } from '../../openapi/load.js'
import { textChunks } from '../../traffic/access-log.js'
import { parseLogLine } from '../../traffic/log-line.js'
import type { Source } from '../case.js'
import { sourceFromLog } from './access-log.js'
import { flowsFromCaseFile } from './case-file.js'
import { sourceFromHar } from './har.js'
import { sourceFromSpec } from './openapi.js'
import { sourceFromPostman } from './postman.js'
import { variablesOf } from './postman-variables.js'
import type { Variables } from './variables.js'

export { flowsFromCases } from './case-file.js'
export type { CaseInput } from './case-schema.js'

const MAX_BYTES = 256 * 2 ** 20
const MAX_YAML = 16 * 2 ** 20
const HEAD = 64 * 1024
const KINDS = 'Give a case file, a HAR file, a Postman 2.0 or 2.1 collection, a Swagger or OpenAPI document, or an nginx, Apache or morgan access log.'

/** A file whose kind is known. It is read once every environment's variables are. */
interface Opened { environment?: Array<[string, string]>, read?: (variables: Variables) => Source | Promise<Source> }

/** The requests in these files, whose kinds are told apart by content. `variables` win over a Postman environment's. */
export async function readSources (files: string[], options: { variables?: Record<string, string> } = {}): Promise<Source> {
  const opened: Opened[] = []
  for (const file of files) opened.push(await open(file))
  const variables = new Map([...opened.flatMap(({ environment = [] }) => environment), ...Object.entries(options.variables ?? {})])

  const sources: Source[] = []
  for (const [index, { read }] of opened.entries()) {
    if (read === undefined) continue
    const source = await read(variables)
    if (source.flows.length === 0) source.notes.push(`${files[index]} holds no requests.`)
    sources.push(source)
  }
  if (files.length > 0 && sources.length === 0) throw new CrossfadeError('CROSSFADE_FILE', `${files.join(', ')}: a Postman environment holds no requests.`, 'Add its collection with another --from.')
  return { flows: sources.flatMap(({ flows }) => flows), notes: sources.flatMap(({ notes }) => notes) }
}

async function open (file: string): Promise<Opened> {
  const stats = await stat(file).catch((error: unknown) => { throw unreadable(file, error) })
  // Its start is read twice, and a pipe would silently lose it.
  if (!stats.isFile() && !stats.isDirectory()) throw new CrossfadeError('CROSSFADE_FILE', `${file} is a pipe or a device.`, 'Save its content to a file. A gzipped log can be given as it is.')
  if (await isLog(file)) return { read: () => sourceFromLog(file) }
  const text = await readText(file, { maxBytes: MAX_BYTES })
  const quick = quickJson(text)
  const known = isObject(quick) ? openExport(quick, file) : undefined
  if (known !== undefined) return known

  if (text.length > MAX_YAML) throw new CrossfadeError('CROSSFADE_FILE', `${file} is not a complete JSON export, and YAML and case files are limited to ${MAX_YAML / 2 ** 20} MiB.`, 'Export it again, or split it.')
  const document = parseDocument(text, file)
  const value = document.toValue()
  if (typeof value !== 'object' || value === null) throw new CrossfadeError('CROSSFADE_FILE', `${file} ${text.trim() === '' ? 'is empty' : 'is not a kind of file that holds requests'}.`, KINDS)
  return openExport(objectOf(value), file) ?? { read: (variables) => ({ flows: flowsFromCaseFile(document, variables), notes: [] }) }
}

/** Many times faster than the YAML parser, which is left to explain what is wrong. */
function quickJson (text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

function openExport (root: Json, file: string): Opened | undefined {
  // Postman's API wraps what its app exports bare.
  const value = objectOf(root.collection ?? root.environment ?? root)
  if ('openapi' in value || 'swagger' in value || 'swaggerVersion' in value) return { read: async (variables) => sourceFromSpec(await specOf(value, file), file, variables) }
  if ('log' in value) return { read: () => sourceFromHar(value, file) }
  if ('item' in value) return { read: (variables) => sourceFromPostman(value, file, variables) }
  if (Array.isArray(value.values)) return { environment: variablesOf(value.values) }
  if ('requests' in value && 'order' in value) throw new CrossfadeError('CROSSFADE_FILE', `${file} is a Postman 1 collection.`, 'Export it from Postman as version 2.1.')
  return undefined
}

/** By its start, since a log may be too large to hold. An app's own output may stand between the requests. */
async function isLog (file: string): Promise<boolean> {
  let head = ''
  for await (const chunk of textChunks(file)) {
    head += chunk
    if (head.length >= HEAD) break
  }
  const lines = head.split(/[\r\n]+/).map((line) => line.trim()).filter((line) => line !== '' && !line.startsWith('#'))
  // A document may quote a request in a description.
  if (/^(\{\s*"|\[\s*["{]|---|- |cases:)/.test(lines.slice(0, 2).join('')) || /^["']?(openapi|swagger|cases|paths)["']?:/m.test(head)) return false
  return lines.some((line) => parseLogLine(line) !== undefined)
}
