import type { Database, Statement } from './database.js'
import { hashPassword } from './passwords.js'

const SCHEMA = 'schema-1'
const SEED = 'seed'
const SEEDED_AT = '2024-01-01T00:00:00.000Z'
const SEEDED_POSTS = 30

export const SEED_PASSWORD = 'crossfade-demo'

function schema ({ id, bytes }: Database['types']): Statement[] {
  const owner = 'INTEGER NOT NULL REFERENCES users (id) ON DELETE CASCADE'
  return [
    `CREATE TABLE users (id ${id}, email TEXT NOT NULL UNIQUE, name TEXT NOT NULL, role TEXT NOT NULL, password_hash TEXT NOT NULL, created_at TEXT NOT NULL)`,
    `CREATE TABLE posts (id ${id}, author_id ${owner}, title TEXT NOT NULL, body TEXT NOT NULL, created_at TEXT NOT NULL)`,
    `CREATE TABLE uploads (id ${id}, owner_id ${owner}, name TEXT NOT NULL, content ${bytes} NOT NULL)`,
    'CREATE TABLE sessions (id TEXT PRIMARY KEY, data TEXT NOT NULL, expires_at TEXT NOT NULL)',
    'CREATE INDEX posts_author ON posts (author_id)',
    'CREATE INDEX sessions_expiry ON sessions (expires_at)'
  ].map((sql) => ({ sql }))
}

async function seed (): Promise<Statement[]> {
  const hash = await hashPassword(SEED_PASSWORD)
  const users = ['Admin', 'Author', 'Reader'].map((name) => ({
    sql: 'INSERT INTO users (email, name, role, password_hash, created_at) VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING',
    values: [`${name.toLowerCase()}@example.com`, name, name === 'Admin' ? 'admin' : 'member', hash, SEEDED_AT]
  }))
  const posts = Array.from({ length: SEEDED_POSTS }, (_, index) => ({
    sql: 'INSERT INTO posts (author_id, title, body, created_at) VALUES ((SELECT id FROM users WHERE email = ?), ?, ?, ?)',
    values: ['author@example.com', `Sample post ${index + 1}`, 'Express and Fastify both read this row.', SEEDED_AT]
  }))
  return [...users, ...posts]
}

export async function migrate (db: Database, options: { seed: boolean }): Promise<void> {
  await db.migrate(SCHEMA, schema(db.types))
  const applied = (await db.query<{ name: string }>('SELECT name FROM migrations')).map(({ name }) => name)
  const unknown = applied.find((name) => name !== SCHEMA && name !== SEED)
  if (unknown !== undefined) throw new Error(`it is from a newer version (${unknown})`)
  if (options.seed && !applied.includes(SEED)) await db.migrate(SEED, await seed())
}
