import { withRoutes } from '../inventory/parity-cases.js'
import { runParity } from '../parity/check.js'
import { asHtml } from '../parity/report/html.js'
import { asJunit } from '../parity/report/junit.js'
import { asMarkdown } from '../parity/report/markdown.js'
import type { ParityReport } from '../parity/report/report.js'
import { asText } from '../parity/report/text.js'
import { readSources } from '../parity/sources/index.js'
import { APP_FLAGS, appFor, optionalConfig, routeSourceFor } from './apps.js'
import { readDuration, readHeaders, readNumber, readVariables } from './arguments.js'
import { defineCommand } from './command.js'
import { asJson, type Formats, reporter, reportFlags } from './output.js'
import { progressLine } from './progress.js'

const formats: Formats<ParityReport> = { text: asText, json: asJson, junit: asJunit, markdown: asMarkdown, html: asHtml }

export default defineCommand({
  flags: {
    ...APP_FLAGS,
    from: { value: 'FILE', multiple: true, help: 'A case file, HAR, Postman collection or environment, OpenAPI document or access log (default: each ported route)' },
    header: { value: '\'NAME: VALUE\'', multiple: true, help: 'A header for every request, as for credentials' },
    var: { value: 'NAME=VALUE', multiple: true, help: 'A Postman variable' },
    writes: { help: 'Send writes too: the two apps have separate, disposable data' },
    'no-probes': { help: 'Send only the given requests' },
    timeout: { value: 'DURATION', help: 'How long to wait for one answer (default: 10s)' },
    concurrency: { value: 'N', help: 'How many reads run at once (default: 8)' },
    ...reportFlags(formats)
  },
  example: 'crossfade parity --legacy ./app.js --fastify http://127.0.0.1:3001 --from session.har',
  async run ({ flags }) {
    const print = reporter(formats, flags)
    const config = await optionalConfig(flags.config)
    const apps = { legacy: appFor('legacy', flags.legacy, config), fastify: appFor('fastify', flags.fastify, config) }
    const tables = { legacy: routeSourceFor('legacy', flags.legacy, config), fastify: routeSourceFor('fastify', flags.fastify, config) }
    const given = flags.from.length === 0 ? undefined : await readSources(flags.from, { variables: readVariables(flags.var) })

    const progress = progressLine()
    const report = await withRoutes(tables, given, async (source) => await runParity(apps, source, config?.parity ?? { accept: [], mask: [] }, {
      writes: flags.writes,
      probes: !flags['no-probes'],
      headers: readHeaders(flags.header),
      timeout: readDuration('--timeout', flags.timeout),
      concurrency: readNumber('--concurrency', flags.concurrency, 1, 256),
      onProgress: ({ cases, steps, totalSteps }) => progress.show(`Comparing: ${steps} of ${totalSteps} requests, ${cases - steps} probes`)
    })).finally(progress.clear)
    await print(report)
    return report.ok ? 0 : report.summary.differed > 0 ? 1 : 2
  }
})
