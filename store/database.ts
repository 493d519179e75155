export type Value = string | number | Buffer | null

export interface Statement { sql: string, values?: Value[] }

/** All that differs between SQLite and Postgres. SQL marks its values with `?`. */
export interface Database {
  types: { id: string, bytes: string }
  query: <Row>(sql: string, values?: Value[]) => Promise<Row[]>
  /** Runs the statements in one transaction, unless this or another process has run them under that name. */
  migrate: (name: string, statements: Statement[]) => Promise<void>
  close: () => Promise<void>
}

export const CREATE_MIGRATIONS = 'CREATE TABLE IF NOT EXISTS migrations (name TEXT PRIMARY KEY)'
export const CLAIM_MIGRATION = 'INSERT INTO migrations (name) VALUES (?) ON CONFLICT DO NOTHING RETURNING name'

export interface Paging { page: number, limit: number }
export interface Page<Item> extends Paging { data: Item[], total: number }

export async function selectPage<Row> (db: Database, table: string, columns: string, { page, limit }: Paging): Promise<Page<Row>> {
  const data = await db.query<Row>(`SELECT ${columns} FROM ${table} ORDER BY id LIMIT ? OFFSET ?`, [limit, (page - 1) * limit])
  const [count] = await db.query<{ total: number }>(`SELECT CAST(COUNT(*) AS INTEGER) AS total FROM ${table}`)
  return { data, page, limit, total: count?.total ?? 0 }
}

export async function firstRow<Row> (db: Database, sql: string, values: Value[]): Promise<Row | undefined> {
  const [row] = await db.query<Row>(sql, values)
  return row
}

export const now = (): string => new Date().toISOString()
