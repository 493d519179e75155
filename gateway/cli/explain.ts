import { METHODS } from 'node:http'
import { loadConfig } from '../config/load.js'
import { standingFor } from '../inventory/standing.js'
import { explain, type Explanation } from '../routing/explain.js'
import { suggest } from '../suggest.js'
import { readHeaders, usageError } from './arguments.js'
import { defineCommand } from './command.js'
import { configFile } from './config-file.js'
import { STAGES_FLAG, stagesToShow } from './effective-stages.js'
import { asJson, reporter, reportFlags } from './output.js'

function asText ({ rule, stage, percent, upstream, target, reasons }: Explanation): string {
  const position = stage === null ? '' : ` (${stage}${percent === null ? '' : ` at ${percent}%`})`
  return `Upstream: ${upstream}\nRule:     ${rule ?? 'none'}${position}\nTarget:   ${target}\n\n${reasons.join('\n')}\n`
}

const formats = { text: asText, json: asJson }

export default defineCommand({
  args: ['METHOD', 'URL'],
  flags: {
    header: { value: '\'NAME: VALUE\'', multiple: true, help: 'A request header' },
    address: { value: 'IP', help: 'The client\'s address (default: 127.0.0.1)' },
    ...STAGES_FLAG,
    ...reportFlags(formats)
  },
  example: 'crossfade explain GET /api/users/7 --header \'api-version: 2\'',
  async run ({ flags, args: [word = '', url = ''] }) {
    const report = reporter(formats, flags)
    const method = word.toUpperCase()
    if (!METHODS.includes(method)) throw usageError(`\`${word}\` is not an HTTP method.`, suggest(method, METHODS))
    // Split by hand: the URL class would resolve the dot segments that the gateway must see.
    const [, host, rest = url] = /^https?:\/\/(?:[^/?#]*@)?([^/?#]*)([^#]*)/i.exec(url) ?? []
    const target = host === undefined || rest.startsWith('/') ? rest : `/${rest}`
    if (!target.startsWith('/') && target !== '*') throw usageError('The URL is neither a path nor a full URL.', 'Start it with / or http://.')
    const headers = { ...host === undefined ? {} : { host }, ...readHeaders(flags.header) }
    const sent = target.replace(/[^!-~]+/g, (text) => encodeURIComponent(text))
    const config = await loadConfig(configFile(flags.config))
    const positionOf = await stagesToShow(config, flags)
    const routes = config.routes.map((rule) => ({ ...rule, ...standingFor(rule, positionOf(rule), method, sent) }))
    await report(explain({ ...config, routes }, { method, url: sent, headers, address: flags.address }))
    return 0
  }
})
