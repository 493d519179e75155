import { userInfo } from 'node:os'
import { adminUrlIn } from '../admin/address.js'
import { type AdminClient, adminClient } from '../admin/client.js'
import { usableKey } from '../admin/key.js'
import type { Author, Changed, RuleView } from '../admin/schemas.js'
import { readEnvironment } from '../config/environment.js'
import { describePosition } from '../routing/position.js'
import { printable } from '../text/escape.js'
import { usageError } from './arguments.js'
import { type Command, defineCommand, type ExitCode } from './command.js'
import { configFile } from './config-file.js'

export const ADMIN_FLAG = { admin: { value: 'URL', help: 'The admin listener (default: the config\'s `admin`). Its key comes from CROSSFADE_ADMIN_KEY' } } as const
export const CHANGE_FLAGS = { reason: { value: 'TEXT', help: 'Why, for the history' }, ...ADMIN_FLAG } as const

/** A client for the running gateway. */
export async function connect ({ admin, config }: { admin?: string, config?: string }): Promise<AdminClient> {
  const key = usableKey(readEnvironment().CROSSFADE_ADMIN_KEY, 'Set it to the key that the gateway was started with.')
  if (admin === undefined) return adminClient(await adminUrlIn(configFile(config)), key)
  if (!/^https?:\/\//i.test(admin) || !URL.canParse(admin)) throw usageError('--admin is not a URL.', 'Write one such as http://127.0.0.1:8081.')
  return adminClient(new URL(admin), key)
}

export function authorOf ({ reason }: { reason?: string }): Author {
  try {
    return { by: userInfo().username, reason }
  } catch {
    // A container may run under an id that has no name.
    return { reason }
  }
}

export function standingOf ({ stage, to, percent, writePercent, hold }: RuleView): string {
  if (stage === null) return `to ${to}`
  const position = describePosition({ stage, percent, writePercent: writePercent < percent ? writePercent : undefined })
  return hold === null ? position : `${position} (${hold.replace('-', ' ')})`
}

export function reportChange ({ rules, storeProblem }: Changed): ExitCode {
  const lines = rules.map((rule) => `${rule.name}: ${standingOf(rule)}${rule.waitingFor === null ? '' : `, waiting for ${rule.waitingFor}`}`)
  process.stdout.write(`${lines.map(printable).join('\n') || 'Every rule is at legacy already.'}\n`)
  if (storeProblem !== null) {
    process.stderr.write(`The change holds on this gateway, but is not stored yet: ${printable(storeProblem)}\nThe gateway keeps trying. A restart before then would undo it, so change the config file too.\n`)
  }
  return 0
}

/** A command that tells autopilot something about one rule. */
export function autopilotCommand (operation: 'approve' | 'pause' | 'resume', example: string): Command {
  return defineCommand({
    args: ['RULE'],
    flags: CHANGE_FLAGS,
    example,
    async run ({ flags, args: [name] }) {
      const call = await connect(flags)
      return reportChange(await call(operation, authorOf(flags), name))
    }
  })
}
