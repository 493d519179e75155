import { stringify } from 'yaml'
import { defineCommand } from './command.js'
import { asJson, reporter, reportFlags } from './output.js'
import { ADMIN_FLAG, connect } from './remote.js'

const formats = { yaml: (file: unknown) => stringify(file), json: asJson }

export default defineCommand({
  args: ['RULE'],
  flags: { ...ADMIN_FLAG, ...reportFlags(formats) },
  example: 'crossfade export cases /api/users --out cases.yaml',
  async run ({ flags, args: [name] }) {
    const report = reporter(formats, { ...flags, format: flags.format ?? (/\.json$/i.test(flags.out ?? '') ? 'json' : 'yaml') })
    const call = await connect(flags)
    await report(await call('getCases', {}, name))
    return 0
  }
})
