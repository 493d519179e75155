import { usageError } from './arguments.js'
import { defineCommand } from './command.js'
import { authorOf, CHANGE_FLAGS, connect, reportChange } from './remote.js'

export default defineCommand({
  args: ['[RULE]'],
  flags: { all: { help: 'Roll back every rule that is not at legacy' }, ...CHANGE_FLAGS },
  example: 'crossfade rollback /api/users --reason "errors in checkout"',
  async run ({ flags, args: [name] }) {
    if (flags.all === (name !== undefined)) throw usageError('`crossfade rollback` takes either a rule or --all.', 'For example: crossfade rollback /api/users')
    const call = await connect(flags)
    return reportChange(await call(flags.all ? 'rollbackAll' : 'rollback', authorOf(flags), name))
  }
})
