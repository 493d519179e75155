import { loadConfig } from '../config/load.js'
import { defineCommand } from './command.js'
import { configFile } from './config-file.js'

export default defineCommand({
  flags: {},
  example: 'crossfade check --config crossfade.yaml',
  async run ({ flags }) {
    const file = configFile(flags.config)
    const { routes, upstreams } = await loadConfig(file)
    process.stdout.write(`${file} is valid. Rules: ${routes.length}. Upstreams: ${Object.keys(upstreams).join(', ')}.\n`)
    return 0
  }
})
