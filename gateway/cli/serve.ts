import { serve } from '../serve.js'
import { defineCommand } from './command.js'
import { configFile } from './config-file.js'

export default defineCommand({
  flags: {},
  example: 'crossfade serve --config crossfade.yaml',
  async run ({ flags }) {
    await serve(configFile(flags.config))
    return 0
  }
})
