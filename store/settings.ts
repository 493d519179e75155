import proxyAddr from 'proxy-addr'
import { z } from 'zod'
import { fromRoot } from './root.js'

const list = z.string().transform((text) => text.split(',').map((item) => item.trim()))

function isAddressList (items: string[]): boolean {
  try {
    proxyAddr.compile(items)
    return items.every((item) => !/^\d+$/.test(item))
  } catch {
    return false
  }
}

function settingsSchema (production: boolean) { // the return type is what Settings is derived from
  const secret = z.string('must be set when NODE_ENV is production').min(32, 'must have at least 32 characters')
  return z.object({
    HOST: z.string().default('127.0.0.1'),
    PORT: z.coerce.number().int().min(0).max(65535).optional(),
    LOG_LEVEL: z.enum(['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent']).default('warn'),
    TRUST_PROXY: list.refine(isAddressList, 'must list addresses, CIDR ranges or loopback').prefault('loopback'),
    CORS_ORIGINS: list.prefault('http://localhost:5173'),
    RATE_LIMIT_MAX: z.coerce.number().int().min(0).default(1000),
    DATABASE_URL: z.string().regex(/^postgres(ql)?:\/\//, 'must start with postgres://').optional(),
    SQLITE_FILE: z.string().default(fromRoot('.data/example.db')),
    // The seeded accounts have a published password.
    SEED: z.stringbool().default(!production),
    JWT_SECRET: production ? secret : secret.default('development-only-secret-for-tokens'),
    SESSION_SECRET: production ? secret : secret.default('development-only-secret-for-sessions')
  })
}

export type Settings = z.output<ReturnType<typeof settingsSchema>>

/** One schema for both apps: a login moves between them only while they agree on the database and the secrets. */
export function readSettings (env: NodeJS.ProcessEnv = process.env): Settings {
  const given = Object.fromEntries(Object.entries(env).filter(([, value]) => value !== ''))
  const { data, error } = settingsSchema(env.NODE_ENV === 'production').safeParse(given)
  if (data !== undefined) return data
  const problems = error.issues.map((issue) => `  ${issue.path.join('.')}: ${issue.message}`)
  throw new Error(['Correct these environment variables (see docs/example.md):', ...problems].join('\n'))
}
