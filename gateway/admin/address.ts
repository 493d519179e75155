import { isIPv6 } from 'node:net'
import { readConfigText } from '../config/load.js'
import { configSchema } from '../config/schema.js'
import { maskVariables } from '../config/variables.js'
import { CrossfadeError, messageOf } from '../errors.js'
import { parseDocument } from '../files/document.js'

const YAML_SECTION = /^["']?admin["']?[ \t]*:.*(?:\r?\n(?:[ \t#}].*)?)*/gm
const JSON_SECTION = /"admin"\s*:\s*\{[^{}]*\}/g
const LOOPBACK = new Map([['0.0.0.0', '127.0.0.1'], ['::', '::1']])

/** Where a config's admin listener is. Only `admin` is read, so that a bad edit elsewhere cannot stand in the way of a rollback. */
export async function adminUrlIn (file: string, env: NodeJS.ProcessEnv = process.env): Promise<URL> {
  const refuse = (what: string, next = 'Correct that'): never => {
    throw new CrossfadeError('CROSSFADE_CONFIG', `${file}: ${what}`, `${next}, or give the running gateway's admin address with --admin URL.`)
  }
  const source = await readConfigText(file).catch((error: unknown) => {
    throw new CrossfadeError('CROSSFADE_FILE', messageOf(error).split('\n')[0]!, 'Name the gateway\'s config with --config FILE, or its admin address with --admin URL.')
  })
  const { text, fill } = maskVariables(source, env)
  const section = adminSection(text, file)
  if (section === undefined) return refuse('there is no `admin` section that can be read.', 'Add `admin: { port: 8081 }`, set CROSSFADE_ADMIN_KEY and restart the gateway')

  const filled = Object.entries(section).map(([key, value]) => {
    if (typeof value !== 'string') return [key, value]
    const given = fill(value, (name) => refuse(`admin.${key} needs the environment variable ${name}, which is not set.`))
    return [key, key === 'port' ? Number(given) : given]
  })
  const { data: admin } = configSchema.shape.admin.safeParse(Object.fromEntries(filled))
  if (admin === undefined) return refuse('`admin` is not a host and a port.')
  if (admin.port === 0) return refuse('admin.port is 0, so only the gateway\'s "listening" log line tells its port.')
  const host = LOOPBACK.get(admin.host) ?? admin.host
  const url = `http://${isIPv6(host) ? `[${host}]` : host}:${admin.port}`
  return URL.canParse(url) ? new URL(url) : refuse('admin.host is not a host name or an address.')
}

/** From the whole file if that parses, and else from the section's own lines. */
function adminSection (text: string, file: string): object | undefined {
  for (const part of [text, ...text.match(YAML_SECTION) ?? [], ...text.match(JSON_SECTION)?.map((pair) => `{${pair}}`) ?? []]) {
    try {
      const admin = (parseDocument(part, file).toValue() as { admin?: object | null } | null)?.admin
      return admin ?? undefined
    } catch (error) {
      if (!(error instanceof CrossfadeError)) throw error
    }
  }
  return undefined
}
