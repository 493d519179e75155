// Express against Fastify on the example, directly and through the gateway. An argument sets the seconds in a round.
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join, relative } from 'node:path'
import { readNumber } from '../gateway/cli/arguments.js'
import { asJson, emit } from '../gateway/cli/output.js'
import { progressLine } from '../gateway/cli/progress.js'
import { DEFAULTS, runBench } from '../gateway/load/bench.js'
import { exitCodeOf } from '../gateway/load/gate.js'
import { asHtml } from '../gateway/load/report/html.js'
import { asMarkdown } from '../gateway/load/report/markdown.js'
import { asText } from '../gateway/load/report/text.js'
import { flowsFromPaths } from '../gateway/load/requests.js'
import { paintFor } from '../gateway/text/style.js'
import { fromRoot } from '../store/root.js'

const PATHS = ['/health/liveness', '/api/posts', '/api/posts/1']

const seconds = readNumber('The length of a round', process.argv[2], 0.1, 300) ?? 1
const data = await mkdtemp(join(tmpdir(), 'crossfade-bench-'))
// The limiter stays in the path, with a limit that is never reached.
Object.assign(process.env, { RATE_LIMIT_MAX: '1000000000', LOG_LEVEL: 'silent', SEED: 'true', DATABASE_URL: '', SQLITE_FILE: join(data, 'bench.db') })

const progress = progressLine()
const report = await runBench({
  apps: { legacy: fromRoot('legacy-express/app.ts'), fastify: fromRoot('fastify-app/app.ts') },
  throughGateway: true,
  source: { flows: flowsFromPaths(PATHS), notes: [] },
  settings: { ...DEFAULTS, durationMs: seconds * 1000, warmupMs: seconds * 2000 },
  writes: false,
  headers: {},
  comparing: { accept: [], mask: [] },
  onProgress: progress.show
}).finally(async () => {
  progress.clear()
  await rm(data, { recursive: true, force: true })
})

const folder = fromRoot('.data/bench')
for (const [ending, render] of Object.entries({ html: asHtml, json: asJson, md: asMarkdown })) await emit(render(report), join(folder, `report.${ending}`))
console.log(`${asText(report, paintFor(process.stdout))}\nThe reports are in ${relative('', folder)}: report.html, report.json and report.md.`)
process.exitCode = exitCodeOf(report)
