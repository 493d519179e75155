import { mkdir } from 'node:fs/promises'
import { dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import Sqlite from 'libsql'
import { CLAIM_MIGRATION, CREATE_MIGRATIONS, type Database, type Statement, type Value } from './database.js'

const BUSY_TIMEOUT_MS = 5000

/** SQLite ignores the busy timeout when two processes switch a new file to WAL at once. */
async function enableWal (db: Sqlite.Database): Promise<void> {
  const deadline = Date.now() + BUSY_TIMEOUT_MS
  while (true) {
    try {
      db.exec('PRAGMA journal_mode = WAL')
      return
    } catch (error) {
      if (!String((error as { code?: string }).code).startsWith('SQLITE_BUSY') || Date.now() > deadline) throw error
      await sleep(20)
    }
  }
}

export async function openSqlite (file: string): Promise<Database> {
  await mkdir(dirname(file), { recursive: true })
  const db = new Sqlite(file)
  db.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`)
  await enableWal(db)
  db.exec('PRAGMA foreign_keys = ON; PRAGMA synchronous = NORMAL')

  const prepared = new Map<string, Sqlite.Statement>()
  function run (sql: string, values: Value[] = []): unknown[] {
    if (!db.open) throw new Error('The database is closed.')
    const statement = prepared.get(sql) ?? db.prepare(sql)
    prepared.set(sql, statement)
    return statement.all(values)
  }

  // No await inside: a second connection in this process would block the loop on the lock that this one holds.
  const migrate = db.transaction((name: string, statements: Statement[]) => {
    run(CREATE_MIGRATIONS)
    if (run(CLAIM_MIGRATION, [name]).length === 0) return
    for (const { sql, values } of statements) run(sql, values)
  })

  return {
    types: { id: 'INTEGER PRIMARY KEY AUTOINCREMENT', bytes: 'BLOB' },
    query: async <Row>(sql: string, values?: Value[]) => run(sql, values) as Row[],
    migrate: async (name, statements) => { migrate.immediate(name, statements) },
    close: async () => { db.close() }
  }
}
