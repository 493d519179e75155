import { mkdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { buildApp } from '../fastify-app/app.js'
import { fromRoot } from '../store/root.js'
import { readSettings } from '../store/settings.js'

const folder = process.argv[2] ?? fromRoot('dist')

// The document comes from the schemas alone, so no real database or secret is needed.
const app = await buildApp({ settings: readSettings({ SQLITE_FILE: ':memory:', SEED: 'false' }) })
await app.ready()
const documents = { 'openapi.json': `${JSON.stringify(app.swagger(), null, 2)}\n`, 'openapi.yaml': app.swagger({ yaml: true }) }
await app.close()

await mkdir(folder, { recursive: true })
for (const [name, text] of Object.entries(documents)) {
  await writeFile(join(folder, name), text)
  console.log(`Wrote ${join(folder, name)}`)
}
