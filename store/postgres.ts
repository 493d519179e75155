import pg from 'pg'
import { CLAIM_MIGRATION, CREATE_MIGRATIONS, type Database, type Value } from './database.js'

/** Any number will do, so long as every process uses the same. */
const MIGRATION_LOCK = 1

function numbered (sql: string): string {
  let count = 0
  return sql.replaceAll('?', () => `$${++count}`)
}

export function openPostgres (url: string): Database {
  const pool = new pg.Pool({ connectionString: url, connectionTimeoutMillis: 5000, allowExitOnIdle: true })
  // The pool replaces a dropped idle connection. With no listener, the event would end the process.
  pool.on('error', () => {})

  return {
    types: { id: 'INTEGER GENERATED ALWAYS AS IDENTITY PRIMARY KEY', bytes: 'BYTEA' },
    async query<Row> (sql: string, values?: Value[]) {
      const { rows } = await pool.query(numbered(sql), values)
      return rows as Row[]
    },
    async migrate (name, statements) {
      const client = await pool.connect()
      try {
        await client.query(`BEGIN; SELECT pg_advisory_xact_lock(${MIGRATION_LOCK}); ${CREATE_MIGRATIONS}`)
        const { rowCount } = await client.query(numbered(CLAIM_MIGRATION), [name])
        if (rowCount === 1) {
          for (const { sql, values } of statements) await client.query(numbered(sql), values)
        }
        await client.query('COMMIT')
      } finally {
        // Closing the connection rolls back whatever was not committed.
        client.release(true)
      }
    },
    async close () {
      if (!pool.ending) await pool.end()
    }
  }
}
