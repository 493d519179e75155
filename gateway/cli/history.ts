import type { ReplyOf } from '../admin/endpoints.js'
import { describeChange } from '../rollout/webhook.js'
import { HISTORY_KEPT } from '../state/schema.js'
import { printable } from '../text/escape.js'
import { readNumber } from './arguments.js'
import { defineCommand } from './command.js'
import { asJson, reporter, reportFlags } from './output.js'
import { ADMIN_FLAG, connect } from './remote.js'

function asText ({ history }: ReplyOf<'getHistory'>): string {
  const lines = history.map((change) => `${new Date(change.at).toISOString().replace(/\.\d+/, '')}  ${printable(describeChange(change))}\n`)
  return lines.join('') || 'Nothing has changed yet.\n'
}

const formats = { text: asText, json: asJson }

export default defineCommand({
  args: ['[RULE]'],
  flags: { limit: { value: 'N', help: 'Only the newest N changes' }, ...ADMIN_FLAG, ...reportFlags(formats) },
  example: 'crossfade history /api/users --limit 10',
  async run ({ flags, args: [rule] }) {
    const report = reporter(formats, flags)
    const limit = readNumber('--limit', flags.limit, 1, HISTORY_KEPT)
    const call = await connect(flags)
    await report(await call('getHistory', { rule, limit }))
    return 0
  }
})
