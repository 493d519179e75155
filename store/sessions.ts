import { callbackify } from 'node:util'
import { type Database, firstRow, now } from './database.js'

export const SESSION_COOKIE = 'sid'
export const LOGIN_SECONDS = 24 * 60 * 60

type Done<Result> = (error: Error | null, result?: Result) => void

/** The store interface that express-session and @fastify/session have in common. */
export interface CallbackSessions<Data> {
  get: (id: string, done: Done<Data>) => void
  set: (id: string, data: Data, done: Done<void>) => void
  destroy: (id: string, done: Done<void>) => void
}

export class Sessions {
  constructor (private readonly db: Database) {}

  async find<Data> (id: string): Promise<Data | undefined> {
    const row = await firstRow<{ data: string }>(this.db, 'SELECT data FROM sessions WHERE id = ? AND expires_at > ?', [id, now()])
    return row && JSON.parse(row.data)
  }

  async save (id: string, data: unknown, seconds = LOGIN_SECONDS): Promise<void> {
    await this.db.query('DELETE FROM sessions WHERE expires_at <= ?', [now()])
    const sql = 'INSERT INTO sessions (id, data, expires_at) VALUES (?, ?, ?) ON CONFLICT (id) DO UPDATE SET data = excluded.data, expires_at = excluded.expires_at'
    await this.db.query(sql, [id, JSON.stringify(data), new Date(Date.now() + seconds * 1000).toISOString()])
  }

  async remove (id: string): Promise<void> {
    await this.db.query('DELETE FROM sessions WHERE id = ?', [id])
  }

  withCallbacks<Data> (): CallbackSessions<Data> {
    return {
      get: callbackify((id: string) => this.find<Data>(id)),
      set: callbackify((id: string, data: Data) => this.save(id, data)),
      destroy: callbackify((id: string) => this.remove(id))
    }
  }
}
