import { STAGES } from '../config/rule.js'
import { suggest } from '../suggest.js'
import { readNumber, usageError } from './arguments.js'
import { defineCommand } from './command.js'
import { authorOf, CHANGE_FLAGS, connect, reportChange } from './remote.js'

export default defineCommand({
  args: ['RULE', 'STAGE', '[PERCENT]'],
  flags: CHANGE_FLAGS,
  example: 'crossfade set \'GET /api/posts\' canary 10 --reason "parity is clean"',
  async run ({ flags, args: [name, word = '', share] }) {
    const stage = STAGES.find((known) => known === word)
    if (stage === undefined) throw usageError(`There is no stage \`${word}\`.`, suggest(word, STAGES))
    const percent = readNumber('PERCENT', share?.replace(/%$/, ''), 0, 100)
    const call = await connect(flags)
    return reportChange(await call('setStage', { stage, percent, ...authorOf(flags) }, name))
  }
})
