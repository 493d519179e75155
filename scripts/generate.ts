// Rewrites the files that are derived from the config's schema.
import { readFile, writeFile } from 'node:fs/promises'
import { editorSchema, referenceTable } from '../gateway/config/reference.js'

await writeFile('gateway/config/crossfade.schema.json', `${JSON.stringify(editorSchema(), null, 2)}\n`)

const page = await readFile('docs/config.md', 'utf8')
await writeFile('docs/config.md', page.replace(/^\| Key \| Default.*(\n\|.*)*/m, () => referenceTable()))
