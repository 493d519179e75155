import type { Database } from './database.js'
import { migrate } from './migrations.js'
import { Posts } from './posts.js'
import { Sessions } from './sessions.js'
import type { Settings } from './settings.js'
import { Uploads } from './uploads.js'
import { Users } from './users.js'

export interface Store {
  users: Users
  posts: Posts
  uploads: Uploads
  sessions: Sessions
  /** Whether the database answers a query now. */
  isReady: () => Promise<boolean>
  close: () => Promise<void>
}

type StoreSettings = Pick<Settings, 'DATABASE_URL' | 'SQLITE_FILE' | 'SEED'>

async function connect ({ DATABASE_URL, SQLITE_FILE }: StoreSettings): Promise<Database> {
  if (DATABASE_URL !== undefined) {
    const { openPostgres } = await import('./postgres.js')
    return openPostgres(DATABASE_URL)
  }
  const { openSqlite } = await import('./sqlite.js')
  return await openSqlite(SQLITE_FILE)
}

async function prepare (settings: StoreSettings): Promise<Database> {
  let db: Database | undefined
  try {
    db = await connect(settings)
    await migrate(db, { seed: settings.SEED })
    return db
  } catch (error) {
    await db?.close()
    const setting = settings.DATABASE_URL === undefined ? `SQLITE_FILE (${settings.SQLITE_FILE})` : 'DATABASE_URL'
    throw new Error(`Cannot open the database: ${(error as Error).message}. Check ${setting}.`, { cause: error })
  }
}

/** Creates and seeds the tables on first use. Any number of processes may do so at once. */
export async function openStore (settings: StoreSettings): Promise<Store> {
  const db = await prepare(settings)
  return {
    users: new Users(db),
    posts: new Posts(db),
    uploads: new Uploads(db),
    sessions: new Sessions(db),
    isReady: () => db.query('SELECT id FROM users LIMIT 1').then(() => true, () => false),
    close: db.close
  }
}
