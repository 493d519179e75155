import { parseDocument } from '../../files/document.js'
import { readText } from '../../files/text.js'
import type { Source } from '../case.js'
import { flowsFromCaseFile } from './case-file.js'

export { flowsFromCases } from './case-file.js'
export type { CaseInput } from './case-schema.js'

export async function readSources (files: string[], options: { variables?: Record<string, string> } = {}): Promise<Source> {
  const variables = new Map(Object.entries(options.variables ?? {}))
  const flows = await Promise.all(files.map(async (file) => flowsFromCaseFile(parseDocument(await readText(file, { maxBytes: 2 ** 24 }), file), variables)))
  return { flows: flows.flat(), notes: [] }
}
